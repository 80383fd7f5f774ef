// The one way to average: over candidates, over noise models and over readings of a baseline.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

inline double log_sum(const Array& logs) {
  const double top = logs.maxCoeff();
  return top + std::log((logs - top).exp().sum());
}

inline Array weights_from(const Array& logs) { return (logs - log_sum(logs)).max(-700.0).exp(); }

// The powers with which evidence counts. It is overconfident when no candidate is the truth.
struct Tempering {
  double estimate, band;
};

// Each in proportion to evidence^power, with a sum of 1.
struct Weights {
  // The band may have an evidence of its own.
  Weights(const Array& log_evidence, const Tempering& powers, const Array& for_band = {})
      : estimate(weights_from(powers.estimate * log_evidence)),
        band(weights_from(powers.band * (for_band.size() ? for_band : log_evidence))) {
    if (!estimate.allFinite()) throw std::runtime_error("no candidate could be fitted");
  }

  // Takes `faint` off each weight in the band, and drops what that leaves nothing of. Weights so
  // fade to zero, and no interval jumps where a candidate drops out. The best always stays.
  Weights& fade(double faint) {
    band = (band - std::min(faint, band.maxCoeff() / 2)).max(0.0);
    estimate *= (band > 0).cast<double>();
    band /= band.sum();
    estimate /= estimate.sum();
    return *this;
  }

  // A candidate's share of this many antithetic pairs, as a count of draws.
  int draws(Index i, double pairs) const { return 2 * int(std::ceil(pairs * band[i])); }

  Array estimate, band;
};

// How many bins a draw covers: (sum a)^2 / sum a^2. A spike in the wrong place costs far more
// relative error than a hump does, and weights in proportion to this minimise its expectation.
template <class Amplitudes>
double breadth(const Amplitudes& a) {
  return square(a.sum()) / std::max(a.squaredNorm(), 1e-300);
}

// Draws of a smooth remainder, for what simple candidates cannot be: its features' coefficients, a
// column for each draw. `response` has a row for each feature. A fit with few parameters leaves
// directions in which a remainder would have shown, and that bounds its size; `largest` is the
// bound otherwise. What the data see of it is taken out again, since the draws have that already.
Matrix draw_remainders(const Matrix& response, double fitted, double largest, Index count);

// How well a candidate fits, or the candidates on average.
struct FitQuality {
  double squared_residual = 0;
  double parameters = 0;    // effectively fitted
  double log_evidence = 0;  // of all candidates together

  void add(double weight, const FitQuality& other) {
    squared_residual += weight * other.squared_residual;
    parameters += weight * other.parameters;
  }
};

}  // namespace unlaplace::detail
