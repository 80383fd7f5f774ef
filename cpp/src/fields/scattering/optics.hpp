// Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/optics.hpp>

#include "support/findings.hpp"

namespace unlaplace::detail {

// For a viscosity, in mPa s, that is possible but more likely in the wrong unit.
Findings doubts_of_viscosity(double viscosity);

// What a sphere scatters at this angle, in degrees, over the sixth power of its size: |S_1|^2 /
// x^6. x is its radius times the wave number in the solvent, and m its index over the solvent's.
double mie_form_factor(double x, std::complex<double> m, double angle);

}  // namespace unlaplace::detail
