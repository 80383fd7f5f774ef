// Short names for Eigen's types. No header that the bindings include may include this one.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "support/basics.hpp"

namespace unlaplace::detail {

using Array = Eigen::ArrayXd;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using ArrayView = Eigen::Map<const Array>;
using VectorView = Eigen::Map<const Vector>;

inline Eigen::Map<const RowMatrix> view(const Table& table) {
  return {table.data, table.rows, table.cols};
}

inline Table table(const RowMatrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}

inline VectorView view(const std::vector<double>& values) {
  return {values.data(), Index(values.size())};
}

inline std::vector<double> to_std(const Vector& values) {
  return {values.data(), values.data() + values.size()};
}

inline Array to_bits(const Array& values, int bits) {
  return values.unaryExpr([bits](double value) { return to_bits(value, bits); });
}

// From `low` to at least `high`, in exact steps of the logarithm.
inline Array log_grid(double low, double high, double step) {
  const Index steps = Index(std::ceil(std::log(high / low) / step));
  return low * (step * Array::LinSpaced(steps + 1, 0, double(steps))).exp();
}

// The upper one, for an even count.
inline double median(Array values) {
  std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
  return values[values.size() / 2];
}

}  // namespace unlaplace::detail
