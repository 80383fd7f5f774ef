// What the user is told of a map's fit, noise and faults.
#pragma once

#include "map/faults.hpp"
#include "map/samples.hpp"

namespace unlaplace::detail {

Distribution2d zero_map(const Sides& sides);

// `signal` is as the user gave it.
void report_map(Distribution2d& map, const MapData& data, const MapSamples& samples,
                const Values& signal, const MapDraw& mean, const MapFaults& faults);

}  // namespace unlaplace::detail
