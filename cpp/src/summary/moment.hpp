// Free of Eigen, for the bindings.
#pragma once

#include "support/basics.hpp"

namespace unlaplace::detail {

// What the sum of amplitude times tau is, if it is anything.
enum class Moment { none, intensity, viscosity };

inline constexpr Index kept_draws = 128;  // in a result of light scattering

}  // namespace unlaplace::detail
