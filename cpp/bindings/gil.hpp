// Calls that free the GIL, yet obey Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <optional>
#include <type_traits>

#include "support/executor.hpp"

namespace unlaplace::bindings {

void retake_gil(PyThreadState* state);

// Returns work(executor), run without the GIL.
template <class Work>
auto released(int workers, Work work) {
  using Clock = std::chrono::steady_clock;
  constexpr auto interval = std::chrono::milliseconds(50);
  struct Interrupted : std::exception {};  // Python holds the real exception meanwhile

  PyThreadState* state = nullptr;
  auto due = Clock::now() + interval;
  detail::Executor executor(workers, [&] {
    if (Clock::now() < due) return;
    retake_gil(state);
    const bool raised = PyErr_CheckSignals() != 0;
    state = PyEval_SaveThread();
    if (raised) throw Interrupted{};
    due = Clock::now() + interval;
  });

  using Result = decltype(work(executor));
  std::optional<std::conditional_t<std::is_void_v<Result>, bool, Result>> result;
  std::exception_ptr failure;
  state = PyEval_SaveThread();
  try {
    if constexpr (std::is_void_v<Result>) {
      work(executor);
    } else {
      result.emplace(work(executor));
    }
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  retake_gil(state);
  if (PyErr_Occurred()) throw pybind11::error_already_set();
  if (failure) std::rethrow_exception(failure);
  if constexpr (!std::is_void_v<Result>) return Result(std::move(*result));
}

}  // namespace unlaplace::bindings
