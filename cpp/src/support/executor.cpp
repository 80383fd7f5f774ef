#include "support/executor.hpp"

#include <chrono>
#include <future>

namespace unlaplace::detail {
namespace {

constexpr double cost_worth_a_thread = 3e4;

struct Stopped {};  // unwinds the tasks beside the one that failed

}  // namespace

Executor::Executor(int workers, std::function<void()> poll)
    : workers_(workers), poll_(std::move(poll)) {
  require(workers >= 0, "workers must not be negative");
  if (workers == 0) workers_ = std::max(1, int(std::thread::hardware_concurrency()));
}

void Executor::check() {
  if (stopping_) throw Stopped{};
  if (poll_ && std::this_thread::get_id() == owner_) poll_();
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
    } catch (const std::exception&) {  // not `...`, which would swallow a thread's cancellation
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
  for (Index i = 1; i < threads; ++i) helpers.push_back(std::async(std::launch::async, work));
  work();
  for (auto& helper : helpers) {
    while (helper.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
      guarded([&] { check(); });
    }
  }
  spread_ = stopping_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace unlaplace::detail
