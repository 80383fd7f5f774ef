// Problem (P) for the amplitudes of a distribution, which are not negative and vanish beyond its
// bins.
#pragma once

#include "logtime/logtime.hpp"
#include "reduce/reduced.hpp"
#include "support/dense.hpp"

namespace unlaplace::detail {

class DistributionLogTime {
 public:
  // `response` has the coordinates of a unit amplitude in each bin.
  DistributionLogTime(const BinGrid& grid, const Matrix& response)
      : scale_(std::sqrt(pi) / spectral_norm(response)),  // to the norm of L
        problem_(table(scale_ * response), {step(grid.log_tau), 1, true, true}) {}

  // Its v is the amplitudes.
  LogTimeSolution solve(const LogTimeData& data, Executor& executor) const {
    LogTimeSolution solution = problem_.solve(data, executor);
    for (double& value : solution.v) value *= scale_;
    return solution;
  }

 private:
  static double step(const Array& u) { return (u[u.size() - 1] - u[0]) / double(u.size() - 1); }

  static double spectral_norm(const Matrix& matrix) {
    Vector v = Vector::Ones(matrix.cols());
    for (int i = 0; i < 30; ++i)
      v = product(matrix.transpose(), product(matrix, v)).stableNormalized();
    return product(matrix, v).norm();
  }

  double scale_;
  LogTime problem_;
};

}  // namespace unlaplace::detail
