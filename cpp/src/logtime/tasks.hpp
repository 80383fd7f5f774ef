// Problem (P) for each task.
#pragma once

#include "logtime/logtime.hpp"
#include "reduce/reduced.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {

// Minimises |g - Lf|^2 + |(I - C_beta) Vf|^2, where (Vf)(u) = exp(u/2) f(exp(u)).
class SignedLogTime {
 public:
  // The samples have the standard deviations `sigma`, up to a factor.
  SignedLogTime(const Subspace& space, const Array& sigma, const Array& t,
                const Mollifier& mollifier, bool nonneg);

  struct Result {
    Array f;
    Vector curve;  // at the nodes
    LogTimeSolution solution;
    double delta;  // like the solution's residual, a norm over the samples
  };
  // `level` is that factor. A `beta` of NaN asks for Morozov's rule.
  Result solve(const Vector& values, double level, double beta, Executor& executor) const;

  // |noise| / |g|, for the rules that choose beta from it.
  double relative_noise(const Vector& values, double level) const;

 private:
  Array spacing_;
  Reduction reduction_;
  double scale_;  // makes the norms those of L2(ds)
  Array grid_, places_;
  Matrix at_nodes_;
  bool nonneg_;
  std::unique_ptr<const LogTime> problem_;
};

// For amplitudes, which are not negative and vanish beyond their bins.
class DistributionLogTime {
 public:
  // `response` has the coordinates of a unit amplitude in each bin.
  DistributionLogTime(const BinGrid& grid, const Matrix& response)
      : scale_(std::sqrt(pi) / spectral_norm(response)),  // to the norm of L
        problem_(table(scale_ * response), {step(grid.log_tau), {}, true, true}) {}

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
