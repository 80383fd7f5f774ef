#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// The cubic through the four nearest values, at fractional indices. It holds the end values beyond.
inline Array interpolate_cubic(const Array& values, const Array& places) {
  const Index size = values.size();
  return places.unaryExpr([&](double wanted) {
    const double place = std::clamp(wanted, 0.0, size - 1.0);
    const Index j = std::clamp<Index>(Index(place), 1, size - 3);
    const double x = place - j;
    return x * (x - 1) * ((x + 1) * values[j + 2] - (x - 2) * values[j - 1]) / 6 +
           (x + 1) * (x - 2) * ((x - 1) * values[j] - x * values[j + 1]) / 2;
  });
}

}  // namespace unlaplace::detail
