// The stage Posterior: weighted draws, from which every band, interval and peak is computed. It
// does not know how they were drawn.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

struct Draw {
  static Draw on_bins(const Vector& amplitudes, Index lines) {
    Draw draw{amplitudes, amplitudes, Vector::Zero(amplitudes.size() + lines)};
    draw.exact.head(amplitudes.size()) = amplitudes;
    return draw;
  }

  Vector amplitudes;  // by bin; a single exponential is shared between two
  Vector snapped;     // the same, with it in the nearer one
  Vector exact;       // on the bins and then on the fine grid, which holds it as it is
  double weight = 0;  // in the estimate
  double band_weight = 0;
};

using Posterior = std::vector<Draw>;

// For a signed f: a mixture of Gaussians at each output time. Either kind of weight sums to 1.
struct SignedPosterior {
  struct Component {
    double weight, band_weight;
    Array mean, deviation;
    Vector curve;  // the transform of the mean, at the nodes
  };
  std::vector<Component> components;
};

}  // namespace unlaplace::detail
