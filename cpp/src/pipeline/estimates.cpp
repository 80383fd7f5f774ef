#include "pipeline/estimates.hpp"

#include "pipeline/background.hpp"

namespace unlaplace::detail {
namespace {

constexpr double distribution_precision = 1e-7;  // of the candidates, relative to the signal

// The largest relative size of a remainder. More widens the band where the data leave it open.
TUNED(decay_remainder, 0.5);

double first_of(const Vector& coefficients) { return coefficients.size() ? coefficients[0] : 0; }

// The rough size of the total amplitude.
double rough_height(const BinSpace& space, const Samples& samples) {
  if (const auto total = space.model->total()) return to_bits(*total / samples.unit, coarse_bits);
  const double range = samples.values.maxCoeff() - samples.values.minCoeff();
  return space.subspace.constants() ? to_bits(range, coarse_bits) : 1;
}

BinEstimate read_estimate(const SharedBinProblem& problem, const Vector& seen_sizes,
                          const Vector& exact, const Vector& coefficients, double unit) {
  const BinSpace& space = *problem->space;
  const Vector sizes = space.spread(seen_sizes);
  const Reading reading = space.model->read(sizes.sum(), first_of(coefficients));
  BinEstimate found;
  found.problem = problem, found.coefficients = coefficients, found.unit = unit;
  found.fitted.fit = space.fit(exact, coefficients);
  if (space.limit_height > 0) found.limit = exact[exact.size() - 1];
  found.remaining = space.remaining.dot(sizes) / sizes.sum();
  Distribution& result = found.result;
  result.amplitude = to_std(unit * reading.scale * sizes);
  result.total = unit * reading.scale * sizes.sum();
  result.log_mean = log_means(reading.scale * sizes, space.setup.log_tau)[0];
  result.offset = unit * reading.offset, result.inversion_factor = reading.inversion_factor;
  return found;
}

// A bin that the samples hardly see could hold as much as would go unnoticed.
void cover_faint_bins(Distribution& result, const BinTrial& best) {
  const BinSpace& space = *best.problem->space;
  Places faint;
  for (Index j = 0; j < space.visibility.size(); ++j) {
    if (space.visibility[j] < 0.5) faint.push_back(j);
  }
  if (faint.empty()) return;
  const double level = best.level.used, unit = best.samples->unit;
  const double most = space.heights.size() ? result.total / unit
                                           : std::max(rough_height(space, *best.samples), level);
  const Array leverages = best.problem->leverages(faint);
  for (std::size_t i = 0; i < faint.size(); ++i) {
    const double unnoticed = unit / std::hypot(1 / most, leverages[Index(i)] / (2 * level));
    result.upper[faint[i]] = std::max(result.upper[faint[i]], unnoticed);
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

}  // namespace

BinTrial fit_trial(const SharedBinProblem& stated, const Samples& samples, NoiseChoice noise,
                   Executor& executor, double slowest) {
  const double height = rough_height(*stated->space, samples);
  return try_noise<DistributionCandidates>(
      std::move(noise), stated, samples, distribution_precision,
      [&](const BinTrial& trial, const Vector& y, double level) {
        const double size = std::max(height / level, trial.problem->quietest);
        Reduced data = trial.problem->reduced(y, size, trial.noise);
        if (std::isfinite(slowest)) {
          data.taper = (-(data.grid.log_tau.exp() / slowest).pow(6)).max(-14.0).exp();
          data.visibility *= data.taper.sqrt();
        }
        trial.problem->restrain(data, samples.values, level);
        return std::make_unique<DistributionCandidates>(std::move(data), stated->space->priors,
                                                        executor);
      });
}

BinEstimate estimate_auto(const std::vector<BinTrial>& trials,
                          const std::vector<Coefficients>& coefficients, const Closest& closest,
                          Executor& executor) {
  const BinTrial& best = trials[0];
  const BinSpace& space = *best.problem->space;
  const double unit = best.samples->unit;
  Posterior draws;
  std::vector<const Coefficients*> given;
  for (std::size_t k = 0; k < trials.size(); ++k) {
    const double level = trials[k].level.used;
    Posterior own = trials[k].fit->draw(trials[k].band_weight, executor);
    if (std::isfinite(space.model->period()) && best.samples->values.minCoeff() >= 0)
      keep_background_positive(own, coefficients[k], level);
    for (Draw& draw : own) {
      draw.amplitudes *= level, draw.snapped *= level, draw.exact *= level;
      draw.weight *= trials[k].weight, draw.band_weight *= trials[k].band_weight;
      draws.push_back(std::move(draw)), given.push_back(&coefficients[k]);
    }
  }

  const Array weights = estimate_weights(draws);
  const Index count = weights.size(), bins = space.setup.times.size();
  Vector sizes = 0 * draws[0].amplitudes, exact = 0 * draws[0].exact, mean = 0 * given[0]->mean;
  BinnedDraws binned{Matrix(bins, count), Matrix(bins, count), Array(count),
                     Matrix(mean.size(), count), Array(count)};
  Array offsets(count), factors(count);
  binned.scales.resize(count);
  Random random;
  for (Index i = 0; i < count; ++i) {
    const Draw& draw = draws[i];
    Vector own = given[i]->at(draw.exact);
    sizes += weights[i] * draw.amplitudes, exact += weights[i] * draw.exact,
        mean += weights[i] * own;
    binned.coefficients.col(i) = own += product(given[i]->spread, random.normal(own.size()));
    const Reading reading = space.model->read(draw.amplitudes.sum(), first_of(own));
    binned.amplitudes.col(i) = space.spread(reading.scale * draw.amplitudes);
    binned.snapped.col(i) = space.spread(reading.scale * draw.snapped);
    binned.weights[i] = draw.band_weight, binned.scales[i] = reading.scale;
    binned.limits[i] = space.limit_height > 0 ? draw.exact[draw.exact.size() - 1] : 0;
    offsets[i] = unit * reading.offset, factors[i] = reading.inversion_factor;
  }

  binned.estimate_weights = weights, binned.remainders = remainders(best, sizes, count);
  binned.remainders *= space.model->read(sizes.sum(), first_of(mean)).scale;
  if (const Vector change = closest.correction(sizes, exact); !change.isZero(0)) {
    sizes += change, exact.head(change.size()) += change;
    if (space.subspace.constants()) mean = closest.coefficients(exact);
  }

  BinEstimate found = read_estimate(best.problem, sizes, exact, mean, unit);
  found.fitted.level = best.level.reported, found.fitted.noise = best.noise,
  found.fitted.misfit = best.level.misfit;
  found.values = best.samples->values, found.level = best.level.used;
  found.fitted.parameters = best.fit->quality().parameters;
  Distribution& result = found.result;
  add_intervals(result, binned, space.setup.log_tau, unit);
  result.offset_interval = interval(offsets, binned.weights, result.offset);
  result.inversion_factor_interval = interval(factors, binned.weights, result.inversion_factor);
  result.peaks = find_peaks(result.amplitude, space.setup.tau, space.setup.moment(), &binned);
  cover_faint_bins(result, best);
  found.draws = std::move(binned);
  return found;
}

BinEstimate estimate_logtime(const SharedBinProblem& stated, const Samples& samples,
                             const NoiseChoice& noise, double beta, Executor& executor) {
  const SharedBinProblem problem = problem_for(noise, stated);
  const Projected data(problem->reduction, samples);
  const double count = problem->reduction.samples(), delta = data.level * std::sqrt(count);
  const double* y = data.coordinates.data() + problem->space->subspace.constants();
  const LogTimeSolution solution =
      problem->logtime->solve({y, data.leftover, beta, delta, count}, executor);
  const Vector sizes = view(solution.v);
  BinEstimate found =
      read_estimate(problem, sizes, sizes, problem->coefficients(data, 0).at(sizes), samples.unit);
  found.fitted.level = data.level, found.fitted.noise = noise, found.result.beta = solution.beta;
  found.fitted.parameters = data.clear_directions();
  if (std::isnan(beta)) note_search(found.notes, solution, delta, count, samples.unit);
  return found;
}

BinEstimate estimate_linear(const SharedBinProblem& stated, Samples& samples, const Signal& signal,
                            Executor& executor) {
  const BinSpace& space = *stated->space;
  const bool automatic = space.setup.method == Method::automatic;
  BinEstimate found;
  const auto explain = [&](const Closest& closest) {
    found.fitted.cause =
        likely_cause(found.problem, closest, samples.values, take(found.fitted.fit, samples.used));
  };
  const auto report = [&](Checks checks) {
    found.report.emplace(space.setup.axis, signal, samples, found.problem->reduction, found.fitted,
                         checks);
  };
  if (automatic) {
    std::vector<BinTrial> trials;
    std::vector<NoiseChoice> noises = propose_noise(stated->reduction, space.noise_priors, samples,
                                                    signal.kind, distribution_precision, executor);
    const double slowest = slowest_called_for(stated, samples, noises[0]);
    for (NoiseChoice& noise : noises)
      trials.push_back(fit_trial(stated, samples, std::move(noise), executor, slowest));
    weigh_trials(trials);
    if (std::isfinite(slowest)) {  // the intervals allow for what the estimate presumes absent
      trials.push_back(fit_trial(stated, samples, trials[0].noise, executor));
      trials.back().band_weight = 1;
    }
    std::vector<Coefficients> coefficients;
    for (const BinTrial& trial : trials) {
      const BinProblem& problem = *trial.problem;
      coefficients.push_back(
          problem.coefficients(problem.reduction.project(samples.values), trial.level.used));
    }
    Closest closest = Closest::plain(trials[0].problem, samples, trials[0].noise);
    if (std::isfinite(slowest))
      closest.presume_none_from((space.grid.log_tau < std::log(slowest)).count());
    found = estimate_auto(trials, coefficients, closest, executor);
    // No smooth term can gain more than components of either sign do.
    if (found.fitted.misfit || found.fitted.noise.is_modelled() || !space.model->is_exponential() ||
        closest.excess() > 5)
      explain(closest);
    report(checks_of_auto(signal));
  } else {
    const NoiseChoice noise =
        told_noise(stated->reduction, space.noise_priors, samples, signal.kind, executor);
    found = estimate_logtime(stated, samples, noise, signal.beta, executor);
    report(Checks::loose_fit);
    if (!found.report->warnings.empty())
      explain(Closest(found.problem, samples.values)), report(Checks::loose_fit);
  }
  return found;
}

}  // namespace unlaplace::detail
