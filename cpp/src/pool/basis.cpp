#include "pool/basis.hpp"

#include "distribution/field.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {

// In standard deviations: a direction in which a usual signal has less is left to the noise.
TUNED(least_direction, 0.5);

SignalBasis::SignalBasis(const BinSetup& setup, const PoolPrior& prior, const PoolNoise& noise)
    : whiten_(noise.shape) {
  const Array typical = take(prior.typical, prior.used);
  weights = (typical.abs() / typical.abs().maxCoeff()).pow(noise.power);
  weights = (weights + noise.floor).rsqrt();
  Matrix all = Vector(typical);
  const auto& parameter = setup.model->parameter;
  const double guess = setup.field->guess(prior.typical);
  for (double change : parameter ? Values{-0.6, 0, 0.6, 1.2} : Values{0}) {
    const double theta = parameter ? std::clamp(guess + change * parameter->scale,
                                                parameter->lowest, parameter->highest)
                                   : 0;
    all = beside(all, pick(pool_design(setup, theta), prior.used));
  }
  all = scale_rows(all, weights);
  if (!whiten_.is_identity()) all = whiten_.columns(all);
  directions_ = left_singular(scale_columns(all, (column_norms(all) + 1e-300).inverse()), 1e-5);
  directions_.values /= std::sqrt(double(all.cols()));
}

Matrix SignalBasis::leading(double brightness) const {
  constexpr Index most = 24;
  const auto& [vectors, sizes] = directions_;
  const Index count = brightness > 0 ? (brightness * sizes > least_direction).count() : most;
  return vectors.leftCols(
      std::clamp<Index>(count, 1, std::min({sizes.size(), vectors.rows() / 2, most})));
}

}  // namespace unlaplace::detail
