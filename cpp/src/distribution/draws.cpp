// From the candidates of "auto" to the draws, and from those to the numbers.
#include "distribution/estimates.hpp"

namespace unlaplace::detail {
namespace {

// The largest relative size of a remainder. More widens the band where the data leave it open.
CORRECTION(decay_remainder, 0.5, 0);
// In standard deviations: what a bin that the samples hardly see could hold unnoticed.
CORRECTION(unnoticed_part, 2, 0);
// Of the weight: the least that a constant's sign must leave. At 1 that sign counts for nothing.
CORRECTION(fewest_left, 0.15, 1);
// At 0 the estimate may drift off the samples as far as the model of their noise lets it.
CORRECTION(keeps_near, 1, 0);

// The rough size of the total amplitude.
double rough_height(const BinSpace& space, const Vector& values) {
  const double range = values.maxCoeff() - values.minCoeff();
  return space.subspace.constants() ? to_bits(range, coarse_bits) : 1;
}

std::unique_ptr<DistributionCandidates> fit_candidates(
    const BinProblem& problem, const Vector& values, const NoiseChoice& noise,
    const Expectations& expected, const Vector& y, double level, Executor& executor) {
  const double height = expected.unseen * rough_height(*problem.space, values);
  Reduced data = problem.reduced(y, std::max(height / level, problem.quietest), noise, expected);
  problem.restrain(data, values, level, expected);
  return std::make_unique<DistributionCandidates>(std::move(data), problem.space->priors, executor);
}

// Draws on the samples' scale, each with the trial that it came from.
struct Drawn {
  void add(Posterior own, double level, double weight, double band_weight, std::size_t trial) {
    for (Draw& draw : own) {
      for (Vector* sizes : {&draw.amplitudes, &draw.snapped, &draw.exact}) *sizes *= level;
      draw.weight *= weight;
      draw.band_weight *= band_weight;
      draws.push_back(std::move(draw));
      trials.push_back(trial);
    }
    weights = estimate_weights(draws);
  }

  // These get this share of the estimate, and as much weight in the band.
  void blend(const Drawn& other, double share) {
    const Array both = over((1 - share) * weights.matrix(), share * other.weights.matrix());
    add(other.draws, 1, 1, share, other.trials[0]);
    weights = both;
  }

  Vector mean(Vector Draw::* part) const {
    Vector sum = 0 * (draws[0].*part);
    for (Index i = 0; i < weights.size(); ++i) sum += weights[i] * (draws[i].*part);
    return sum;
  }

  Posterior draws;
  std::vector<std::size_t> trials;
  Array weights;  // in the estimate
};

// A correlated term or a raised level rightly widens the intervals, but would also let the estimate
// drift off the samples. Then one more trial takes the samples' own noise alone, at a level that
// keeps it near them, and gets the least weight that keeps the mean near too. Returns that level.
double add_near_trial(Drawn& drawn, std::size_t place, const BinTrial& best, const Closest& closest,
                      Expectations expected, Executor& executor) {
  constexpr int most_rounds = 5;
  expected.hidden_part = false;  // the other trials allow for it
  const BinProblem& problem = closest.problem();
  const Projection data = problem.reduction.project(closest.values());
  const Vector far = drawn.mean(&Draw::exact);
  double level = closest.loosest_level();
  for (int round = 1;; ++round, level /= 2) {
    const Vector y = leading_coordinates(problem.reduction, closest.values(), data, level);
    const auto fit =
        fit_candidates(problem, closest.values(), best.noise, expected, y, level, executor);
    if (round < most_rounds && !closest.is_near(level * fit->mode())) continue;
    Drawn own;
    own.add(fit->draw(0.5, executor), level, 1, 1, place);
    const Vector near = own.mean(&Draw::exact);
    if (round < most_rounds && !closest.is_near(near)) continue;
    double share = 1;
    for (double step = 0.5; step > 1e-3; step /= 2)
      share -= step * closest.is_near(far + (share - step) * (near - far));
    drawn.blend(own, share);
    return level;
  }
}

// Weighs each draw by the chance that its constant is not negative, which no Gaussian prior
// ensures.
void keep_constant_positive(Posterior& draws, const Coefficients& given, double level) {
  const Index count = Index(draws.size());
  Array scores(count), weights(count), band(count);
  for (Index i = 0; i < count; ++i) {
    scores[i] = given.at(level * draws[i].exact)[0] / given.spread.row(0).norm();
    weights[i] = draws[i].weight;
    band[i] = draws[i].band_weight;
  }
  scores -= std::min(weighted_quantile(scores, weights, 1 - fewest_left), 0.0);
  const Array chances =
      scores.unaryExpr([](double z) { return std::erfc(-z / std::sqrt(2.0)) + 1e-12; });
  weights *= chances / (chances * weights).sum();
  band *= chances / (chances * band).sum();
  for (Index i = 0; i < count; ++i) {
    draws[i].weight = weights[i];
    draws[i].band_weight = band[i];
  }
}

// Smooth relative changes of the estimate, in the user's bins.
Matrix remainders(const BinTrial& best, const Vector& sizes, Index count) {
  const BinSpace& space = *best.problem->space;
  const Matrix features = scale_rows(space.remainder, sizes);
  const auto response =
      best.problem->response.bottomLeftCorner(best.problem->reduction.rank(), sizes.size());
  const Matrix seen =
      product(features,
              draw_remainders(product(features.transpose(), response.transpose()) / best.level.used,
                              best.fit->quality().parameters, decay_remainder, count));
  Matrix all(space.setup.times.size(), count);
  for (Index i = 0; i < count; ++i) all.col(i) = space.spread(seen.col(i));
  return all;
}

// `total` is the estimate's.
Array unnoticed(const BinTrial& best, double total) {
  const BinSpace& space = *best.problem->space;
  Array most = 0 * space.visibility;
  const Places faint = finite_places((space.visibility < 0.5).select(most, NAN));
  if (faint.empty()) return most;
  const double level = best.level.used;
  const double height =
      space.heights.size() ? total : std::max(rough_height(space, best.samples->values), level);
  const Array leverages = best.problem->leverages(faint);
  for (Index i = 0; i < leverages.size(); ++i)
    most[faint[i]] = 1 / std::hypot(1 / height, leverages[i] / (unnoticed_part * level));
  return most;
}

BinEstimate read_draws(const Drawn& drawn, const std::vector<Coefficients>& given,
                       const BinTrial& best) {
  const BinSpace& space = *best.problem->space;
  const Index count = drawn.weights.size(), bins = space.setup.times.size();
  BinEstimate found;
  Matrix sizes(bins, count + 1), snapped(bins, count);
  Array limits(count + 1), band_weights(count);
  Matrix& coefficients = found.coefficients.setZero(given[0].mean.size(), count + 1);
  const Vector mean = drawn.mean(&Draw::amplitudes), exact = drawn.mean(&Draw::exact);
  sizes.col(0) = space.spread(mean);
  limits[0] = space.limit_of(exact);
  Random random;
  for (Index i = 0; i < count; ++i) {
    const Draw& draw = drawn.draws[i];
    const Coefficients& own = given[drawn.trials[i]];
    const Vector centre = own.at(draw.exact);
    coefficients.col(0) += drawn.weights[i] * centre;
    coefficients.col(i + 1) = centre + product(own.spread, random.normal(centre.size()));
    sizes.col(i + 1) = space.spread(draw.amplitudes);
    snapped.col(i) = space.spread(draw.snapped);
    limits[i + 1] = space.limit_of(draw.exact);
    band_weights[i] = draw.band_weight;
  }
  const Array constants = space.constants_of(coefficients);
  found.unit = best.samples->unit;
  States& states = found.states = States(space.setup, sizes, constants, limits, found.unit);
  const Array scales = states.scales.tail(count);
  found.draws = {scale_columns(sizes.rightCols(count), scales), scale_columns(snapped, scales),
                 band_weights, drawn.weights, states.scales[0] * remainders(best, mean, count)};
  states.amplitudes.rightCols(count) += found.unit * found.draws.remainders;
  found.unnoticed = unnoticed(best, states.scales[0] * mean.sum());
  found.fitted.fit = space.fit(exact, coefficients.col(0));
  return found;
}

}  // namespace

BinTrial fit_trial(const SharedBinProblem& stated, const Samples& samples, NoiseChoice noise,
                   const Expectations& expected, Executor& executor) {
  return try_noise<DistributionCandidates>(
      std::move(noise), stated, samples, distribution_precision,
      [&](const BinTrial& trial, const Vector& y, double level) {
        return fit_candidates(*trial.problem, samples.values, trial.noise, expected, y, level,
                              executor);
      });
}

BinEstimate draw_trials(const std::vector<BinTrial>& trials, std::vector<Coefficients> coefficients,
                        const Closest& closest, const Expectations& expected, Executor& executor) {
  const BinTrial& best = trials[0];
  Drawn drawn;
  for (std::size_t k = 0; k < trials.size(); ++k) {
    const BinTrial& trial = trials[k];
    Posterior own = trial.fit->draw(trial.band_weight, executor);
    if (expected.constant > 0 && trial.weight > 0)
      keep_constant_positive(own, coefficients[k], trial.level.used);
    drawn.add(std::move(own), trial.level.used, trial.weight, trial.band_weight, k);
  }
  if (keeps_near > 0 && !closest.is_near(drawn.mean(&Draw::exact))) {
    const double level = add_near_trial(drawn, trials.size(), best, closest, expected, executor);
    const bool has_columns = best.problem->space->subspace.constants();
    coefficients.push_back(has_columns ? closest.problem().coefficients(closest.values(), level)
                                       : coefficients[0]);
  }
  BinEstimate found = read_draws(drawn, coefficients, best);
  found.problem = best.problem;
  found.values = best.samples->values;
  found.level = best.level.used;
  found.expected = expected;
  found.fitted.level = best.level.reported;
  found.fitted.noise = best.noise;
  found.fitted.misfit = best.level.misfit;
  found.fitted.parameters = best.fit->quality().parameters;
  return found;
}

}  // namespace unlaplace::detail
