// The magnitude of a signal with complex noise has Rice's distribution. All is in the standard
// deviation of either part of that noise.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// The variance of the magnitude, by a rational fit that gives its mean to 1e-4.
inline Array rice_variance(const Array& signal) {
  const Array u = signal * signal;
  return 1 -
         (pi / 2 - 1 + u * (0.0347 + 0.0074 * u)) / (1 + u * (0.4394 + u * (0.0849 + 0.0148 * u)));
}

// Exactly, that is sqrt(pi / 2) 1F1(-1/2; 1; -signal^2 / 2).
inline Array rice_mean(const Array& signal) {
  return (signal.square() + 2 - rice_variance(signal)).sqrt();
}

// Roughly the reverse: the signal whose magnitudes have this mean. That is 0 at a square of pi / 2,
// and a margin keeps the noise of a fitted mean from passing for a signal.
inline Array rice_signal(const Array& mean) { return (mean.square() - 2).max(0.0).sqrt(); }

// Magnitudes without their bias at this signal, spread to the variance that they would have far
// above the floor.
inline Array rice_levelled(const Array& magnitudes, const Array& signal) {
  const Array variance = rice_variance(signal);
  return signal + (magnitudes - (signal.square() + 2 - variance).sqrt()) * variance.rsqrt();
}

// I1(x) / I0(x), to 0.06%: the mean cosine of the noise's phase, where x is signal times magnitude.
inline double rice_cosine(double x) {
  const double xx = x * x;
  return x / (0.5 + std::sqrt(xx + 0.75 + 1.5 / (1 + xx * (0.1739 + 0.00367 * xx))));
}

}  // namespace unlaplace::detail
