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

// What is known of the noise: nothing, the standard deviation of a sample, or that of each.
struct Noise {
  Noise() = default;
  Noise(double sigma) : sigma{sigma} {}
  Noise(std::vector<double> sigma) : sigma(std::move(sigma)) {}

  std::vector<double> sigma;
};

}  // namespace unlaplace
