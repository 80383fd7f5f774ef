// From the draws of a map to its estimate, bands, marginals and peaks.
#pragma once

#include <unlaplace/distribution2d.hpp>

#include "priors/map.hpp"

namespace unlaplace::detail {

MapDraw mean_draw(const MapPosterior& posterior);

// `unit` is that of the signal.
Distribution2d summarise_map(const Sides& sides, const MapPosterior& posterior, double unit);

}  // namespace unlaplace::detail
