// A map's samples: checked, sorted and scaled.
#pragma once

#include "priors/map_fit.hpp"

namespace unlaplace::detail {

struct MapSamples {
  // With `any_sign`, a signal that is upside down is turned over in place.
  MapSamples(const Sides& sides, Values& signal, const Distribution2dOptions& options,
             bool any_sign);

  RowMatrix values;
  double unit;                   // what they were divided by; 0 if they are all zero
  std::optional<double> stated;  // the noise, on their scale
};

// The signal of a map, on the same scale and in the same order.
RowMatrix map_signal(const Sides& sides, const MapDraw& map);

}  // namespace unlaplace::detail
