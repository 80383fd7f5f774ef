#include "support/executor.hpp"

#include <future>

namespace unlaplace::detail {
namespace {

constexpr double cost_worth_a_thread = 3e4;
constexpr auto between_reports = std::chrono::milliseconds(20);

struct Stopped {};  // unwinds the tasks beside the one that failed

thread_local Executor* current = nullptr;

// While it lives, this thread works for another call.
class WorkingFor {
 public:
  explicit WorkingFor(Executor* executor) : outer_(std::exchange(current, executor)) {}
  ~WorkingFor() { current = outer_; }

 private:
  Executor* outer_;
};

}  // namespace

void checkpoint(double cost) {
  if (cost >= cost_worth_a_thread && current) current->check();
}

FloatingPointScope::FloatingPointScope(const std::fenv_t* settings) {
  std::fegetenv(&outer);
  std::fesetenv(settings);
}

FloatingPointScope::~FloatingPointScope() { std::fesetenv(&outer); }

Executor::Executor(int workers, Progress progress)
    : workers_(workers), progress_(std::move(progress)) {
  require(workers >= 0, "workers must not be negative");
  if (workers == 0) workers_ = std::max(1, int(std::thread::hardware_concurrency()));
  outer_ = std::exchange(current, this);
}

Executor::~Executor() { current = outer_; }

void Executor::check() {
  if (stopping_) throw Stopped{};
  if (!progress_ || std::this_thread::get_id() != owner_ || Clock::now() < due_) return;
  if (!report(done())) throw Cancelled();
  due_ = Clock::now() + between_reports;
}

bool Executor::report(double done) try {
  const FloatingPointScope callers(&floating_point_.outer);
  const WorkingFor nobody(nullptr);
  return !progress_ || progress_(done);
} catch (...) {
  if (!std::current_exception()) throw;  // a thread's cancellation, which must go on
  std::throw_with_nested(Cancelled());
}

void Executor::expect(Index steps, double until) {
  from_ = until_;
  until_ = until;
  steps_ = steps;
  steps_done_ = 0;
}

double Executor::done() const {
  const double part = steps_ ? double(steps_done_) / double(steps_) : 0;
  return std::min(from_ + (until_ - from_) * part, until_);
}

void Executor::run(Index count, double cost, const std::function<void(Index)>& task) {
  const Index threads = cost < cost_worth_a_thread ? 1 : std::min<Index>(workers_, count);
  if (threads <= 1 || spread_) {
    for (Index i = 0; i < count; ++i) {
      check();
      task(i);
    }
    return;
  }
  spread_ = true;
  std::atomic<Index> next{0};
  std::exception_ptr failure;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (const Stopped&) {
    } catch (...) {
      if (!std::current_exception()) throw;  // a thread's cancellation, which must go on
      if (!stopping_.exchange(true)) failure = std::current_exception();
    }
  };
  const auto work = [&] {
    guarded([&] {
      for (Index i = next++; i < count; i = next++) {
        check();
        task(i);
      }
    });
  };

  std::vector<std::future<void>> helpers;
  try {
    for (Index i = 1; i < threads; ++i) {
      helpers.push_back(std::async(std::launch::async, [&] {
        const FloatingPointScope floating_point;
        const WorkingFor call(this);
        work();
      }));
    }
  } catch (const std::system_error&) {  // no more threads are to be had, so fewer do the work
  }
  work();
  for (auto& helper : helpers) {
    while (helper.wait_for(between_reports / 4) != std::future_status::ready) {
      guarded([&] { check(); });
    }
  }
  spread_ = stopping_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace unlaplace::detail
