// How far in t the samples tell of a signed f. Free of Eigen, for the bindings.
#pragma once

#include "support/findings.hpp"

namespace unlaplace::detail {

// The time from which the band is about as wide as f was large; infinity if there is none.
inline double find_horizon(const Values& t, const Values& f, const Values& lower,
                           const Values& upper) {
  constexpr double vague = 0.4;  // the half-width, over the largest f that was well known
  double horizon = INFINITY, largest = 0;
  for (Index i : sorting(t)) {
    const double half = (upper[i] - lower[i]) / 2;
    if (half < vague * std::abs(f[i])) largest = std::max(largest, std::abs(f[i]));
    if (half > vague * largest) horizon = std::min(horizon, t[i]);
    if (half <= 0.7 * vague * largest) horizon = INFINITY;
  }
  return horizon;
}

inline constexpr Code beyond_horizon{
    "horizon",
    "from t = %.3g on, the samples say little of f: its band is about as wide as f was large. "
    "More precise samples would reach further"};

// Empty if there is none, or if f seems to have died away before it.
inline Findings horizon_findings(const Values& t, const Values& f, double horizon) {
  double largest = 0, late = 0;
  for (std::size_t i = 0; i < t.size(); ++i) {
    largest = std::max(largest, std::abs(f[i]));
    if (t[i] >= horizon / 1.5) late = std::max(late, std::abs(f[i]));
  }
  if (!(late > 0.25 * largest)) return {};
  return {Finding(beyond_horizon, horizon)};
}

}  // namespace unlaplace::detail
