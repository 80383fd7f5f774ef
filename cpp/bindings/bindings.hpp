// What every binding needs: views of arrays, and calls that free the GIL yet obey Ctrl-C.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <chrono>

#include "support/executor.hpp"

namespace unlaplace::bindings {

namespace py = pybind11;
using namespace detail;
using namespace pybind11::literals;

using Input = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Output = py::array_t<double>;

void bind_paper(py::module_& module);
void bind_rows(py::module_& module);
void bind_distribution(py::module_& module);
void bind_invert(py::module_& module);
void bind_joint(py::module_& module);
void bind_bounds(py::module_& module);
void bind_map(py::module_& module);

inline const double* sized(const Input& array, Index size) {
  require(array.size() == size, "an array has the wrong size");
  return array.data();
}

inline Table table(const Input& array) {
  require(array.ndim() == 2, "an array must have two dimensions");
  return {array.data(), array.shape(0), array.shape(1)};
}

inline std::vector<double> copy(const Input& array) {
  return {array.data(), array.data() + array.size()};
}

// Hands a vector to NumPy without copying it.
template <class T>
py::array_t<T> adopt(std::vector<T>&& values) {
  auto* owned = new std::vector<T>(std::move(values));
  const py::capsule owner(owned, [](void* held) { delete static_cast<std::vector<T>*>(held); });
  return py::array_t<T>(py::ssize_t(owned->size()), owned->data(), owner);
}

void retake_gil(PyThreadState* state);

// Returns work(executor), run without the GIL. On the main thread, `report` gets the share that is
// done, unless it is None.
template <class Work>
auto released(int workers, Work work, const py::object& report = py::none()) {
  using Clock = std::chrono::steady_clock;
  constexpr auto interval = std::chrono::milliseconds(50);

  PyThreadState* state = nullptr;
  auto due = Clock::now() + interval;
  // Only the main thread gets signals. Another must not ask for the GIL while its helpers work: at
  // Python's exit Windows would end it there, and free the stack that they use.
  const py::object main = py::module_::import("threading").attr("main_thread")().attr("ident");
  const bool is_main = main.cast<unsigned long>() == PyThread_get_thread_ident();
  // Python holds the real exception while the core's `Cancelled` travels here.
  const auto progress = [&](double done) {
    if (Clock::now() < due) return true;
    retake_gil(state);
    if (PyErr_CheckSignals() == 0 && !report.is_none())
      Py_XDECREF(PyObject_CallFunction(report.ptr(), "d", done));
    const bool go_on = !PyErr_Occurred();
    state = PyEval_SaveThread();
    due = Clock::now() + interval;
    return go_on;
  };
  Executor executor(workers, is_main ? progress : Progress());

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
  if (PyErr_Occurred()) throw py::error_already_set();
  if (failure) std::rethrow_exception(failure);
  if constexpr (!std::is_void_v<Result>) return Result(std::move(*result));
}

}  // namespace unlaplace::bindings
