// Short names for Eigen's types. No header that the bindings include may include this one.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "basics.hpp"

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

inline VectorView view(const std::vector<double>& values) {
  return {values.data(), Index(values.size())};
}

inline std::vector<double> to_std(const Vector& values) {
  return {values.data(), values.data() + values.size()};
}

}  // namespace unlaplace::detail
