// Rational fits to exact samples at increasing s > 0, without the candidates. Free of Eigen, for
// the bindings.
#pragma once

#include <complex>
#include <optional>

#include "support/executor.hpp"

namespace unlaplace::detail {

struct ExponentialSum {
  Values f, deviation;                      // at t
  Values fit;                               // at s
  std::vector<std::complex<double>> poles;  // one of each conjugate pair
};

// f as a delayed sum of complex exponentials, if there is one.
std::optional<ExponentialSum> fit_exponentials(const Values& s, const Values& g, const Values& t,
                                               Executor& executor);

// c[0] + c[1] s + the sum of residue / (s - pole), with conjugate poles listed.
struct RationalFit {
  Values coefficients;
  std::vector<std::complex<double>> poles, residues;
  double level;  // of the weighted residual
};

// Weighted fits to y: of the order at which the residual stops falling, and then of the next, if
// any.
std::vector<RationalFit> fit_rational(const Values& s, const Values& y, const Values& weights,
                                      Executor& executor);

}  // namespace unlaplace::detail
