// Short names for Eigen's types, and small functions of arrays. No header that the bindings include
// may include this one.
#pragma once

#include <Eigen/Core>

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

Array to_bits(const Array& values, int bits);

// 0, 1, ..., count - 1.
Array counting(Index count);
// From `low` to at least `high`, in exact steps of the logarithm.
Array log_grid(double low, double high, double step);

Places finite_places(const Array& values);
Array take(const Array& values, const Places& places);

// The value with this share of the others below it. Between two, it is the upper one.
double quantile(Array values, double share);
inline double median(Array values) { return quantile(std::move(values), 0.5); }
// The standard deviation of white noise, from the differences of neighbours.
double scatter(const Array& values);

// Both repeat the values at the ends. The median is of three.
Array moving_mean(const Array& values, Index width);
Array moving_median(const Array& values);
// Where a falling y passes a level, along straight lines. Beyond the ends, it is the end.
double crossing(const Array& x, const Array& y, double level);

// The cubic through the four nearest values, at fractional indices. It holds the end values beyond.
inline Array interpolate_cubic(const Array& values, const Array& places) {
  const Index size = values.size();
  return places.unaryExpr([&](double wanted) {
    const double place = std::clamp(wanted, 0.0, size - 1.0);
    const Index j = std::clamp<Index>(Index(place), 1, size - 3);
    const double x = place - j;
    return x * (x - 1) * ((x + 1) * values[j + 2] - (x - 2) * values[j - 1]) / 6 +
           (x + 1) * (x - 2) * ((x - 1) * values[j] - x * values[j + 1]) / 2;
  });
}

}  // namespace unlaplace::detail
