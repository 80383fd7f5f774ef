#include "forward/axis.hpp"

namespace unlaplace::detail {
namespace {

double origin_of(const Values& s, std::optional<double> shift) {
  require_finite(s, "s");
  require(std::isfinite(shift.value_or(0)), "shift must be finite");
  if (s.empty()) return 0;
  const auto [least, most] = std::minmax_element(s.begin(), s.end());
  // A transform that exists at a negative s belongs to an f that decays at least that fast.
  const double origin = shift.value_or(std::min(*least, 0.0));
  if (origin > *least + 1e-9 * std::max(std::abs(*least), std::abs(*most))) {
    throw std::invalid_argument(
        format("shift must not exceed the smallest s, but they are %g and %g", origin, *least));
  }
  return origin;
}

Values shifted(Values s, double origin) {
  for (double& point : s) point = point - origin > 1e-12 * std::abs(origin) ? point - origin : 0;
  return s;
}

}  // namespace

LaplaceAxis::LaplaceAxis(const Values& s, std::optional<double> shift)
    : origin(origin_of(s, shift)), axis(shifted(s, origin), "s") {
  axis.points = s;
}

Values LaplaceAxis::user_times(Values times) const {
  const double scale = std::min(1 / axis.unit, 100 / std::max(origin * times.back(), 1e-300));
  for (double& time : times) time *= scale;
  return times;
}

Values LaplaceAxis::factors(const Values& t, double rate) const {
  require_finite(t, "t", false);
  Values result;
  for (double time : t) {
    if (rate * time > 600)
      throw std::invalid_argument(
          format("t is too large: f would carry a factor of exp(%.0f)", rate * time));
    result.push_back(axis.unit * std::exp(origin * time));
  }
  return result;
}

}  // namespace unlaplace::detail
