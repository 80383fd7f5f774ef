// The magnitude of a signal with complex noise has Rice's distribution. All is in the standard
// deviation of either part of that noise.
#pragma once

#include "support/basics.hpp"

namespace unlaplace::detail {

// The mean magnitude, sqrt(pi / 2) 1F1(-1/2; 1; -signal^2 / 2).
inline double rice_mean(double signal) {
  const double x = square(signal) / 2;
  if (x > 12) return std::abs(signal) * (1 + (0.25 + (1 / 32.0 + 3 / (128 * x)) / x) / x);
  double term = 1, sum = 1;  // by Kummer's transformation, whose terms are positive
  for (int k = 0; term > 1e-8 * sum; ++k) sum += term *= (k + 1.5) * x / square(k + 1);
  return std::sqrt(pi / 2) * std::exp(-x) * sum;
}

// I1(x) / I0(x), to 0.06%: the mean cosine of the noise's phase, where x is signal times magnitude.
inline double rice_cosine(double x) {
  const double xx = x * x;
  return x / (0.5 + std::sqrt(xx + 0.75 + 1.5 / (1 + xx * (0.1739 + 0.00367 * xx))));
}

}  // namespace unlaplace::detail
