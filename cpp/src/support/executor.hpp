#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "support/basics.hpp"

namespace unlaplace::detail {

// The threads of one call, and the means to interrupt it. No thread outlives `run`.
class Executor {
 public:
  // `poll` is called now and then on the constructing thread, and may throw to stop the work.
  explicit Executor(int workers, std::function<void()> poll = {});

  // Calls task(0), ..., task(count - 1), and rethrows what any of them throws. `cost` is a rough
  // count of the values touched: work too small to repay starting a thread stays on this one.
  // So does a run within a run that has threads already.
  void run(Index count, double cost, const std::function<void(Index)>& task);

  // Long tasks call this between steps. It throws once the work is to stop.
  void check();

  int workers() const { return workers_; }

 private:
  int workers_;
  std::function<void()> poll_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> spread_{false}, stopping_{false};
};

}  // namespace unlaplace::detail
