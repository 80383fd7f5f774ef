#include "noise/choose.hpp"

#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

// Of the step between whole numbers. Less lets ties rule the fit, and more hides the true noise.
CORRECTION(dither_size, 0.45, 0);

}  // namespace

Dither dither(const Subspace& space, const Vector& values, double level) {
  constexpr double least_share = 3e-5;  // of the white level; weights can then span 1e10
  const Index count = values.size();
  const Array steps = (values.tail(count - 1) - values.head(count - 1)).array().abs();
  // Many ties mean whole numbers of some step, which is the smallest difference that there is.
  const bool counted = 10 * (steps == 0).count() > count;
  const double step = counted ? std::min((steps > 0).select(steps, 1).minCoeff(), 4 * level) : 0;
  Random random;
  const Vector noise = Vector::NullaryExpr(count, [&] { return random.uniform() - 0.5; });
  const double deviation = std::max(dither_size * step, least_share * level);
  return {std::sqrt(12.0) * deviation * (noise - space.expand(space.project(noise).coordinates)),
          deviation};
}

}  // namespace unlaplace::detail
