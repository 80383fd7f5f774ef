// How a long call says how far it has come, and how it is stopped.
#pragma once

#include <exception>
#include <functional>
#include <unlaplace/export.hpp>

namespace unlaplace {

// It gets the share of the work that is done, from 0 to 1, and returns whether to go on. That share
// never falls. It counts a batch's rows, is rough for other calls, and stays at 0 for one signal.
//
// It is called only on the caller's thread, under the caller's floating-point settings: at the
// start, about every 20 ms, and with 1 at the end, when its answer no longer counts. If it returns
// false, the call throws `Cancelled`. If it throws, the call throws the same.
using Progress = std::function<bool(double done)>;

// No thread is left running, and a plan stays as good as it was.
struct UNLAPLACE_EXCEPTION Cancelled : std::exception {
  const char* what() const noexcept override { return "the call was cancelled"; }
};

}  // namespace unlaplace
