#pragma once

#include "reduce/subspace.hpp"

namespace unlaplace::detail {

// Noise to add to the samples, so that none of them is known far better than the rest.
//
// In the tail of a photon count most samples are exactly zero, and under relative noise they may
// be next to nothing. No Gaussian describes those: a fit would give them all the weight, and call
// a single count an outlier. This noise sets a floor under theirs. It lies outside the subspace,
// so it does not move the fit. `level` is that of white noise.
struct Dither {
  Vector noise;
  double deviation;
};
Dither dither(const Subspace& space, const Vector& values, double level);

}  // namespace unlaplace::detail
