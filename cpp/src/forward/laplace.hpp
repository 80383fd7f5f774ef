// The axes of `invert`. Free of Eigen, for the bindings.
#pragma once

#include <optional>

#include "forward/axis.hpp"

namespace unlaplace::detail {

// g at s - origin is the transform of exp(-origin t) f(t).
struct LaplaceAxis {
  LaplaceAxis(const Values& s, std::optional<double> shift);

  // Turns times on the axis's scale into the user's, short of where exp(origin t) grows too large.
  Values user_times(Values times) const;
  // What turns the scaled f into the user's, at each t. `rate` is the fastest growth that it meets.
  Values factors(const Values& t, double rate) const;

  double origin;
  Axis axis;
};

}  // namespace unlaplace::detail
