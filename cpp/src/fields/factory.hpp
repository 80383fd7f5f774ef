// What each field's folder gives the factory.
#pragma once

#include "forward/forward.hpp"

namespace unlaplace::detail {

// nmr/
Forward inversion_forward(const Request& request);
Forward saturation_forward(const Request& request);
Forward diffusion_forward(const Request& request);
Forward cpmg_forward(const Request& request);
// scattering/
Forward scattering_forward(const Request& request);
// lifetimes/
Forward origin_forward(const Request& request);
Forward response_forward(const Request& request);
// rheology/
Forward relaxation_forward(const Request& request);
Forward moduli_forward(const Request& request);
Forward creep_forward(const Request& request);

}  // namespace unlaplace::detail
