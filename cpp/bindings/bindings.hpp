// What every binding needs: views of arrays.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

#include "gil.hpp"

namespace unlaplace::bindings {

namespace py = pybind11;
using namespace detail;
using namespace pybind11::literals;

using Input = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Output = py::array_t<double>;

void bind_morozov(py::module_& module);
void bind_harmonic(py::module_& module);
void bind_logtime(py::module_& module);
void bind_rows(py::module_& module);
void bind_distribution(py::module_& module);
void bind_invert(py::module_& module);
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

}  // namespace unlaplace::bindings
