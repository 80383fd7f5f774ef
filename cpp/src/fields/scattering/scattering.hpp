// Dynamic light scattering: g2 - 1 = g1^2 + baseline, where g1 is a sum of decays.
#pragma once

#include "distribution/field.hpp"

namespace unlaplace::detail {

struct Scattering : Field {
  Stretch clipped(const Model&, const Vector&) const override { return {}; }
  // By Gauss and Newton's method in the square. It takes the baseline off the samples.
  BinEstimate estimate(const Task& task) const override;
  std::vector<Suspect> suspects(const Forward&, const Array&, const Array&) const override {
    return {};
  }
  Quantities quantities(const Forward& forward, Method method) const override;
  void conclude(const Conclusion& conclusion) const override;

  // On the axis's scale.
  std::optional<double> duration;
  double afterpulse_time;
};

// Keeps so many of them in the result, for `weighted`.
inline constexpr Index kept_draws = 128;
void keep_draws(Distribution& result, const BinnedDraws& draws);

}  // namespace unlaplace::detail
