// What `distribution` and `invert` share.
#pragma once

#include <limits>
#include <utility>
#include <vector>

namespace unlaplace {

// A number that a result does not have, where Python has None or NaN.
inline constexpr double not_available = std::numeric_limits<double>::quiet_NaN();

// `automatic` is Python's "auto": it weighs many priors, and gives bands. `logtime` is the
// paper's problem (P), which gives none and is far faster.
enum class Method { automatic, logtime };

// With `automatic`, that method weighs white, counting, relative and correlated noise, unsteady
// first echoes and outliers, and `logtime` takes the noise to be white.
enum class NoiseKind { automatic, white, poisson, relative };

// What is known of the noise: its kind, the standard deviation of a sample, or that of each. Those
// are in the signal's unit and order. Set only one of the three fields.
struct Noise {
  Noise(NoiseKind kind = NoiseKind::automatic) : kind(kind) {}
  Noise(double sigma) : sigma{sigma} {}
  Noise(std::vector<double> sigma) : sigma(std::move(sigma)) {}

  NoiseKind kind = NoiseKind::automatic;
  std::vector<double> sigma;
  std::vector<double> covariance;  // or instead, the full matrix, row by row
};

}  // namespace unlaplace
