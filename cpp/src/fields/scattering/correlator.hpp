// The noise of a correlator. Most of it comes from the finite duration, and is so smooth along the
// lag axis that it looks like signal. No residual shows that part, so it has to come from theory.
#pragma once

#include "fields/scattering/correlogram.hpp"
#include "noise/choose.hpp"

namespace unlaplace::detail {

// The covariance of g2 - 1 times the duration, for a Gaussian field with g1 = exp(-rate lag), by
// Isserlis' theorem. How a channel of this width averages it down is a rough guess.
Covariance finite_duration(const Array& lag, const Array& widths, double rate, double intercept);

struct Correlator {
  const Subspace& space;
  const Array& y;  // g2 - 1, over `unit`
  double unit;
  const Outline& outline;
  std::optional<double> duration;
  NoiseKind kind;
};

// If `noise` holds what was stated, the finite duration is added to it. If it is empty, all parts
// are fitted.
NoiseChoice correlator_noise(const Correlator& correlator, NoiseChoice noise, Executor& executor);

}  // namespace unlaplace::detail
