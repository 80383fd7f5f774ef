// A curve whose mollified values have bounds, and the least width at which those are narrow.
#pragma once

#include <unlaplace/bounds.hpp>

#include "support/linalg.hpp"

namespace unlaplace::detail {

// In widths. Beyond it the Gaussian is under 2e-8 of its top and is taken for zero, so that what is
// unbounded far away does not spread over the whole curve.
inline constexpr double mollifier_reach = 6;

// The Gaussian, per decade, at these distances in decades.
Array mollifier(const Array& distances, double width);

class BoundedCurve {
 public:
  virtual ~BoundedCurve() = default;

  virtual Mollified band(double width, const Values& x) const = 0;
  // The same with the defaults and the checks of `CurveBounds::mollified`.
  Mollified mollified(std::optional<double> width, const Values& x) const;
  // The band at the resolution, at the points that are `judged`. None if no width is enough.
  std::optional<Mollified> sharpest() const;

  Values points;  // where a band is given by default
  Values judged;  // those that decide the resolution
};

}  // namespace unlaplace::detail
