#pragma once

#include <atomic>
#include <cfenv>
#include <chrono>
#include <thread>
#include <unlaplace/progress.hpp>

#include "support/basics.hpp"

namespace unlaplace::detail {

// While it lives, this thread has other floating-point settings: by default no traps, rounding to
// the nearest, and subnormal numbers. The core computes with infinities and NaN, so each public
// call starts with one of these.
class FloatingPointScope {
 public:
  explicit FloatingPointScope(const std::fenv_t* settings = FE_DFL_ENV);
  FloatingPointScope(const FloatingPointScope&) = delete;
  ~FloatingPointScope();

  std::fenv_t outer;
};

// The threads of one call, its progress, and the means to stop it. No thread outlives `run`.
class Executor {
 public:
  explicit Executor(int workers, Progress progress = {});
  ~Executor();

  // Calls task(0), ..., task(count - 1), and rethrows what any of them throws. `cost` is a rough
  // count of the values touched: work too small to repay starting a thread stays on this one.
  // So does a run within a run that has threads already.
  void run(Index count, double cost, const std::function<void(Index)>& task);

  // Long tasks call this between steps. It throws once the work is to stop.
  void check();

  // From here until this share of the whole is done, the work has so many steps. With none,
  // `advance` counts nothing. Only the outermost caller says so, and not within `run`.
  void expect(Index steps, double until = 1);
  void advance(Index steps = 1) { steps_done_ += steps; }
  // Reports that all is done.
  void finish() { report(1); }

  int workers() const { return workers_; }

 private:
  using Clock = std::chrono::steady_clock;

  double done() const;
  bool report(double done);

  FloatingPointScope floating_point_;
  Executor* outer_;  // of the call that this thread worked for before
  int workers_;
  Progress progress_;
  Clock::time_point due_ = {};
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> spread_{false}, stopping_{false};
  double from_ = 0, until_ = 0;
  Index steps_ = 0;
  std::atomic<Index> steps_done_{0};
};

// Returns work(executor), as a public call. What `progress` throws travels here within `Cancelled`,
// so that nothing on the way takes it for the failure of a signal.
template <class Work>
auto public_call(int workers, const Progress& progress, Work work) try {
  Executor executor(workers, progress);
  executor.check();
  auto result = work(executor);
  executor.finish();
  return result;
} catch (const Cancelled& cancelled) {
  std::rethrow_if_nested(cancelled);
  throw;
}

}  // namespace unlaplace::detail
