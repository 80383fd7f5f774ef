// What no map fits, as an error beside the noise.
#pragma once

#include "priors/map_fit.hpp"

namespace unlaplace::detail {

// The error of each coordinate that best explains a fit's residual. Beside the noise it allows
// for more white noise, and for a smooth error of its own in each row and in each column. It is
// the noise alone unless the evidence is clear.
Array with_model_error(const MapData& data, const MapFit& fit);

}  // namespace unlaplace::detail
