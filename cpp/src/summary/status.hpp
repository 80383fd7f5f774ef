// Whether a fit found a signal at all. Free of Eigen, for the bindings.
#pragma once

#include <algorithm>

#include "support/basics.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {

// From the squared, whitened residuals without and with the fit.
inline bool shows_signal(double before, double after, double level) {
  constexpr double least_gain = 30;  // in chi-squared, which noise alone all but never gives
  return level == 0 || before - after > least_gain * square(std::max(level, 1e-12));
}

inline std::string no_signal_message(double noise) {
  return format("no signal shows above the noise of %.3g", noise);
}

}  // namespace unlaplace::detail
