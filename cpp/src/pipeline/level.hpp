// The level of the whitened noise: as stated or estimated, and then as a fit bears it out.
#pragma once

#include <functional>

#include "infer/weights.hpp"
#include "noise/choose.hpp"
#include "pipeline/samples.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {

// Samples in a reduction's coordinates, with the first guess at their noise.
struct Projected : Projection {
  Projected(const Reduction& reduction, const Samples& samples);

  double level;
  bool stated;
  std::optional<double> imaginary_level;
};

struct SettledLevel {
  double reported;
  double used;          // by the last fit
  double log_evidence;  // of the samples, comparable between noise models
  // If it is more than chance allows: how far the fit lies from the best sum of components of
  // either sign, in standard deviations.
  double misfit;
  double widening_cost = 0;  // in log evidence, of the higher level that a misfit calls for
};

// Calls fit(coordinates / level, level) until the residual agrees with the level. The fit is
// trusted only to `precision` times the signal's norm, so exact data count as having that much
// noise. A stated noise gives way if the residual is far above it.
SettledLevel settle_level(const Reduction& reduction, const Samples& samples,
                          const NoiseChoice& noise, double precision,
                          const std::function<FitQuality(const Vector&, double)>& fit);

}  // namespace unlaplace::detail
