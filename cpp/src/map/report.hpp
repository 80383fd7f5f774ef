// What the user is told of a map's fit, noise and faults.
#pragma once

#include "map/samples.hpp"

namespace unlaplace::detail {

struct MapFaults {
  explicit MapFaults(const Sides& sides)
      : long_side(sides[1].samples() >= sides[0].samples()),
        weights{Array::Ones(sides[0].samples()), Array::Ones(sides[1].samples())} {}

  int long_side;
  std::array<Array, 2> weights;  // of each side's sorted samples
  Index spikes = 0;
};

Distribution2d zero_map(const Sides& sides);

// `signal` is as the user gave it.
void report_map(Distribution2d& map, const MapData& data, const MapSamples& samples,
                const Values& signal, const MapDraw& mean, const MapFaults& faults);

}  // namespace unlaplace::detail
