// Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/optics.hpp>

#include "support/findings.hpp"

namespace unlaplace::detail {

// For a viscosity, in mPa s, that is possible but more likely in the wrong unit.
Findings doubts_of_viscosity(double viscosity);

}  // namespace unlaplace::detail
