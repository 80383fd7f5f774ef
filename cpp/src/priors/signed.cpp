#include "priors/signed.hpp"

#include "support/dense.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

constexpr SearchLimits search_limits{3, 2, 4};
// A higher power is sharper where the best candidate is right, and worse where it is not.
TUNED(signed_estimate_power, 0.8);
// A lower power widens the band, and raises its coverage.
TUNED(signed_band_power, 0.5);
// A weight that is not worth any draws. A higher one saves time, and thins the band's tails.
TUNED(signed_faint, 0.002);

}  // namespace

SignedAuto::SignedAuto(TransformSpace space, const Array& t, bool nonneg)
    : space_(std::move(space)),
      nonneg_(nonneg),
      t_(t),
      log_t_(t.max(1e-300).log()),
      coarse_(0.015, 30 / space_.lowest, 0.14, space_.nodes, space_.basis),
      fine_(0.002, 40 / space_.lowest, 0.1, space_.nodes, space_.basis) {
  const Matrix positive =
      product(space_.basis, scale_rows(coarse_.at_nodes, (space_.nodes > 0).cast<double>()));
  visibility_ = column_norms(positive) / coarse_.step;
  visibility_[0] = visibility_[1];  // these two also stand for what lies below the grid
  visibility_[TimeGrid::anchor] = visibility_[TimeGrid::anchor - 1];
}

// The time and size of f where the data see it, as the Gaussian priors have it.
std::pair<double, double> SignedAuto::scales(const FamilyPosterior& family) const {
  Array size = Array::Zero(visibility_.size());
  for (const auto& member : family.members) size += member.weight * member.mean;
  size = size.abs() + 1e-100;
  const Array seen = size * visibility_ / (size * visibility_).sum();
  return {std::exp((seen * coarse_.log_t).sum()),
          2 * (seen * size).sum() + 1 / visibility_.maxCoeff()};
}

// The variance left to a late bump of this height, which the samples may be blind to. The
// candidates all assume that f goes on as it began, so the band has to add it.
Array SignedAuto::blind_variance(double height) const {
  Index clearest;
  visibility_.maxCoeff(&clearest);
  Array variance = (1 / square(height) + visibility_.square()).inverse();
  variance.head(clearest).setConstant(variance[clearest]);
  return coarse_.interpolate(variance.log(), log_t_).exp();
}

SignedPosterior::Component SignedAuto::summarise(const Shapes& shapes, const Vector& y,
                                                 const Mixture& mixture, double weight,
                                                 Executor& executor) const {
  const int draws = 2 * int(6 + 18 * weight);
  const Array centre = shapes.values(mixture, t_);
  Array sum = Array::Zero(t_.size()), squares = sum;
  Vector curve = Vector::Zero(space_.nodes.size());
  draw_mixtures(shapes, y, mixture, Antithetic(), draws, [&](const Mixture& draw) {
    executor.check();
    const Array offset = shapes.values(draw, t_) - centre;
    sum += offset, squares += offset.square(), curve += shapes.curve(draw);
  });
  return {weight, weight, centre + sum / draws, (squares / draws).sqrt(), curve / draws};
}

SignedFit SignedAuto::solve(const Vector& y, Executor& executor) const {
  const FamilyPosterior family = weigh_priors(coarse_, y, space_.lowest, nonneg_, executor);
  const auto [time_scale, height] = scales(family);
  const Shapes shapes(space_.nodes, space_.basis, fine_, y.size(), time_scale, height);
  const std::vector<Mixture> mixtures = search_mixtures(shapes, y, search_limits, executor);

  const Index last = Index(mixtures.size());
  Array evidence(last + 1);
  evidence[last] = family.log_evidence;
  for (Index i = 0; i < last; ++i) {
    evidence[i] = mixtures[i].log_evidence;
    if (nonneg_) {
      const Array f = shapes.values(mixtures[i], fine_.t);
      if (f.minCoeff() < -0.01 * f.maxCoeff()) evidence[i] = -1e300;
    }
  }
  const auto [weights, band_weights] =
      Weights(evidence, {signed_estimate_power, signed_band_power}).fade(signed_faint);

  SignedFit fit;
  fit.average.log_evidence = log_sum(evidence);
  auto& components = fit.posterior.components;
  std::vector<FitQuality> qualities;
  for (const GaussianPosterior& member : family.members) {
    components.push_back({member.weight * weights[last], member.weight * band_weights[last],
                          coarse_.evaluate(member.mean, log_t_),
                          coarse_.interpolate(member.deviation, log_t_).abs(),
                          product(coarse_.at_nodes, member.mean)});
    qualities.push_back(member.quality);
  }
  for (Index i = 0; i < last; ++i) {
    if (band_weights[i] == 0) continue;
    components.push_back(summarise(shapes, y, mixtures[i], weights[i], executor));
    components.back().band_weight = band_weights[i];
    qualities.push_back({mixtures[i].squared_residual, mixtures[i].parameters});
  }

  const Array blind = blind_variance(height / 2);
  for (std::size_t i = 0; i < components.size(); ++i) {
    auto& c = components[i];
    c.deviation = (c.deviation.square() + blind).sqrt();
    fit.average.add(c.weight, qualities[i]);
  }
  return fit;
}

}  // namespace unlaplace::detail
