// A first reading of a correlogram, and of what its baseline may be.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

inline constexpr double dust_ratio = 30;  // a part this much slower than the median decay is dust

// Where the bins start by default. The first of a correlator's many decades shows its detector.
// But lags that start long after the afterpulses show the particles from the first.
double first_bin(const Array& lag, double afterpulse_time = INFINITY);

// The time below which half of the amplitude lies.
double median_time(const Array& amplitude, const Array& tau);

// The closest fit of g2 - 1 as a plain decay, in four parts. `y` has a largest magnitude of 1.
struct Outline {
  Outline(const Array& lag, const Array& y, double afterpulse_time);
  Array whole() const { return afterpulses + fast + slow + tail; }

  Array afterpulses, fast, slow;
  double afterpulse_time;  // shorter than was given, if the particles are nearly as fast
  double tail;
  double rate;    // of g1
  bool levelled;  // whether it stops falling before the last lag
};

// One reading of what is added to g1^2: `mean`, plus columns with standard normal coefficients.
struct Baseline {
  Array mean;
  Matrix columns;
  double log_prior = 0;
  double dust = 0;  // the part that decays
};

// Dust that drifts through the beam adds to g2, but large particles that stay in it add to g1.
// Mistaking one for the other moves the size by the root of the baseline, so both are tried.
// The `cautious` allow for afterpulses even where none show.
std::vector<Baseline> baselines(const Array& lag, const Outline& outline, const Array& sigma,
                                bool offset, bool cautious);

}  // namespace unlaplace::detail
