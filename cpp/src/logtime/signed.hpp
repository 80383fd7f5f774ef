// Minimises |g - Lf|^2 + |(I - C_beta) Vf|^2, where (Vf)(u) = exp(u/2) f(exp(u)).
#pragma once

#include "logtime/logtime.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {

class SignedLogTime {
 public:
  // The samples have the standard deviations `sigma`, up to a factor.
  SignedLogTime(const Subspace& space, const Array& sigma, const Array& t, double order,
                bool nonneg);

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

}  // namespace unlaplace::detail
