#include "priors/signed.hpp"

#include "priors/impulses.hpp"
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
// Of a process's largest deviation so far, which it keeps from then on. More widens the late band.
CORRECTION(lasting_deviation, 0.6, 0);
// In log evidence: the lead over the processes that cuts a sum of shapes' remainder by a factor of
// e, if it has four parameters. More widens the band of simple functions.
TUNED(shape_lead, 5);
// Of the last order's change, where the poles do not converge: what every candidate gains.
CORRECTION(unconverged_poles, 1, 0);
// Of f's height: a late bump that the samples could not see. More widens the late band.
CORRECTION(late_bump, 0.5, 0);

constexpr double least_impulse = 0.1;  // of g(1 / its time), if it is late

Vector mean_curve(const SignedPosterior& posterior) {
  Vector curve = 0 * posterior.components[0].curve;
  for (const auto& c : posterior.components) curve += c.weight * c.curve;
  return curve;
}

// Whether a residual, in standard deviations, could be noise.
bool within_noise(const Vector& residual, double margin = 0) {
  const double count = double(residual.size());
  return residual.squaredNorm() < count + 2 * std::sqrt(count) + margin;
}

// The last few orders as they are, and simplified.
std::vector<std::vector<Atom>> proposals(const Shapes& shapes, const PoleLadder& ladder) {
  std::vector<std::vector<Atom>> all;
  for (std::size_t k = 1; k < ladder.fits.size(); ++k) {
    const PoleFit& fit = ladder.fits[k];
    // Noise scatters a repeated pole too widely to merge.
    Poles real;
    std::copy_if(fit.poles.begin(), fit.poles.end(), std::back_inserter(real),
                 [](auto p) { return p.imag() == 0; });
    for (const auto p : k <= 5 ? fit.poles : Poles()) {
      for (int order = 2; order <= 3 && p.imag() > std::abs(p.real()); ++order)
        all.emplace_back(shapes.atoms_for(real, 0, 0.05))
            .push_back(shapes.resonance(std::abs(p), order));
    }
    if (k + 3 < ladder.fits.size() || (k > 4 && !within_noise(fit.residual, 100))) continue;
    for (auto [merging, lasting] : {std::pair(0.0, 0.0), {0, 0.05}, {0.05, 0.05}, {0.35, 0.1}})
      all.push_back(shapes.atoms_for(fit.poles, merging, lasting));
  }
  return all;
}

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
    sum += offset;
    squares += offset.square();
    curve += shapes.curve(draw);
  });
  return {weight, weight, centre + sum / draws, (squares / draws).sqrt(), curve / draws};
}

// Up to one order beyond the first that fits.
PoleLadder SignedAuto::propose_poles(const Vector& y, const FamilyPosterior& family,
                                     Executor& executor) const {
  constexpr std::size_t highest_order = 12;
  Array mean = Array::Zero(coarse_.t.size());
  for (const auto& member : family.members) mean += member.weight * member.mean;
  const Matrix basis = space_.basis.topRows(y.size());
  // The processes may not quite fit, so their curve gains the least change that does.
  Vector curve = product(coarse_.at_nodes, mean);
  if (const Vector left = y - product(basis, curve); !within_noise(left, 10)) {
    Matrix q = basis.transpose();
    const Matrix r = orthogonalise(q, q.cols());
    const Matrix inverse = back_substitute(r, Matrix::Identity(r.rows(), r.rows()));
    curve += product(q, product(inverse.transpose(), left));
  }
  PoleLadder ladder({space_.nodes, curve, column_norms(basis), basis, y, Matrix(curve.size(), 0),
                     0.3 * space_.lowest});
  for (bool fits = false; !fits && ladder.fits.size() <= highest_order;) {
    fits = within_noise(ladder.fits.back().residual);
    if (!ladder.climb(executor)) break;
  }
  return ladder;
}

SignedFit SignedAuto::solve(const Vector& y, bool impulses, Executor& executor) const {
  constexpr std::size_t most_impulses = 3;
  std::optional<double> suspect;
  SignedFit best = solve_smooth(y, suspect, executor);
  const double size = mean_curve(best.posterior).cwiseAbs().maxCoeff() + 1e-100;

  while (impulses && suspect && best.impulse_times.size() < most_impulses) {
    Values times = best.impulse_times;
    times.push_back(*suspect);
    SignedFit fit;
    bool hopeless = false;
    // Gauss and Newton's method for the times.
    for (int round = 0; round < 6; ++round) {
      const ImpulsesApart apart(space_, y, times, size);
      fit = SignedAuto(apart.space, t_, nonneg_).solve_smooth(apart.y, suspect, executor);
      fit.average.log_evidence += apart.log_evidence;
      const auto found = apart.beside_curve(mean_curve(fit.posterior));
      for (auto& c : fit.posterior.components) c.curve += apart.beside_curve(c.curve).curve;
      fit.impulse_times = found.times;
      fit.impulse_weights = found.weights;

      const double moved =
          ((view(found.times) - view(times)).array().abs() / (view(times).array() + 1e-300))
              .maxCoeff();
      times = found.times;
      // A jump that the candidates put a little off its place leaves a small impulse too.
      Index near;
      (space_.nodes * times.back() - 1).abs().minCoeff(&near);
      const double least =
          (times.back() > 0) * least_impulse * std::abs(mean_curve(fit.posterior)[near]);
      hopeless =
          std::abs(found.weights.back()) < least ||
          (fit.average.log_evidence < best.average.log_evidence && (round > 0 || moved < 0.01));
      if (square(moved) * y.norm() < 0.3 || hopeless) break;
    }
    if (hopeless || !(fit.average.log_evidence > best.average.log_evidence)) break;
    if (times.back() > 0) {
      const ImpulsesApart rival(space_, y, times, size, true);
      std::optional<double> other;
      const double evidence = SignedAuto(rival.space, {}, nonneg_)
                                  .solve_smooth(rival.y, other, executor)
                                  .average.log_evidence;
      if (evidence + rival.log_evidence + 3 > fit.average.log_evidence) break;
    }
    best = std::move(fit);
  }
  return best;
}

SignedFit SignedAuto::solve_smooth(const Vector& y, std::optional<double>& suspect,
                                   Executor& executor) const {
  const FamilyPosterior family = weigh_priors(coarse_, y, space_.lowest, nonneg_, executor);
  const auto [time_scale, height] = scales(family);
  const Shapes shapes(space_.nodes, space_.basis, fine_, y.size(), time_scale, height);
  const PoleLadder ladder = propose_poles(y, family, executor);
  std::size_t order = ladder.fits.size() - 1;  // the lowest that fits
  while (order > 1 && within_noise(ladder.fits[order - 1].residual)) --order;
  const std::vector<Mixture> mixtures =
      search_mixtures(shapes, y, search_limits, executor, proposals(shapes, ladder));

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
  Matrix parts(y.size(), 0);
  Places ranked = sorting(to_std(-evidence.head(last)));
  ranked.resize(std::min<std::size_t>(ranked.size(), 3));
  for (Index i : ranked) {
    const Mixture& mixture = mixtures[i];
    parts = beside(parts, scale_columns(mixture.jacobian.leftCols(mixture.amplitudes.size()),
                                        mixture.amplitudes));
  }
  suspect = suspect_impulse(space_, parts, least_impulse / 2 * ladder.problem.curve);
  const auto [weights, band_weights] =
      Weights(evidence, {signed_estimate_power, signed_band_power}).fade(signed_faint);

  SignedFit fit;
  fit.average.log_evidence = log_sum(evidence);
  auto& components = fit.posterior.components;
  std::vector<FitQuality> qualities;
  Array variance = Array::Zero(coarse_.t.size());
  for (const auto& member : family.members) variance += member.weight * member.deviation.square();
  // s g(s) tends to the final mean of f. What has not died away may still hold anything.
  const Array means = (space_.nodes * ladder.problem.curve).abs();
  const double undecayed = means[0] / (means.maxCoeff() + 1e-300);
  const Array lasting =
      (1 + 2 * undecayed) * lasting_deviation *
      lasting_error(
          [&](const Array& t) -> Array {
            return coarse_.interpolate(variance.sqrt(), t.max(1e-300).log()).abs();
          },
          t_, space_.lowest);
  const Array unconverged = unconverged_poles * ladder.unconverged(order, t_, space_.lowest);
  const Array further =
      lasting_error([&](const Array& t) { return ladder.remainder(order, t); }, t_, space_.lowest);
  for (const GaussianPosterior& member : family.members) {
    components.push_back({member.weight * weights[last], member.weight * band_weights[last],
                          coarse_.evaluate(member.mean, log_t_),
                          coarse_.interpolate(member.deviation, log_t_)
                              .abs()
                              .max(lasting)
                              .max((0.15 + undecayed) * unconverged),
                          product(coarse_.at_nodes, member.mean)});
    qualities.push_back(member.quality);
  }
  for (Index i = 0; i < last; ++i) {
    if (band_weights[i] == 0) continue;
    components.push_back(summarise(shapes, y, mixtures[i], weights[i], executor));
    auto& c = components.back();
    c.band_weight = band_weights[i];
    // A few shapes may fit within the noise and yet not be the truth.
    const double lead = std::max(evidence[i] - evidence[last], 0.0);
    // One with fewer parameters than the ladder needed has shown that it lacks less.
    const double saved = std::max(2 * double(order) - 3 - mixtures[i].parameters, 0.0);
    const double unproved =
        std::exp(-lead / shape_lead / square(std::max(mixtures[i].parameters, 3.0) / 4));
    c.deviation = c.deviation.max(Shapes::is_rational(mixtures[i])
                                      ? Array(std::pow(0.4, saved) * further.max(unconverged))
                                      : unproved * lasting.max((0.3 + undecayed) * unconverged));
    qualities.push_back({mixtures[i].squared_residual, mixtures[i].parameters});
  }

  const Array blind = blind_variance(late_bump * height);
  for (std::size_t i = 0; i < components.size(); ++i) {
    auto& c = components[i];
    c.deviation = (c.deviation.square() + blind).sqrt();
    fit.average.add(c.weight, qualities[i]);
  }
  return fit;
}

}  // namespace unlaplace::detail
