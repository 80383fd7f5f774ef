#include "pipeline/estimates.hpp"

#include "bayes/distribution.hpp"
#include "pipeline/noise.hpp"
#include "summary/intervals.hpp"
#include "summary/peaks.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

using BinTrial = NoiseTrial<BinProblem, DistributionCandidates>;

double first_of(const Vector& constants) { return constants.size() ? constants[0] : 0; }

BinEstimate read_estimate(const BinSpace& space, const Vector& seen_sizes, const Vector& exact,
                          const Vector& constants, double level) {
  const BinSetup& setup = space.setup;
  const Vector sizes = space.spread(seen_sizes);
  const Reading reading = setup.model->read(sizes.sum(), first_of(constants));
  const Vector amplitude = reading.scale * sizes;
  BinEstimate found{
      {}, {space.fit(exact, constants), level}, space.remaining.dot(sizes) / sizes.sum(), {}, {}};
  found.result.amplitude = to_std(amplitude);
  found.result.total = amplitude.sum();
  found.result.log_mean = log_means(amplitude, setup.log_tau)[0];
  found.result.nuisance = to_std(constants);
  found.result.offset = reading.offset;
  found.result.inversion_factor = reading.inversion_factor;
  return found;
}

// The draws under all noise models, on the samples' scale, with the constant that goes with each.
struct PooledDraws {
  PooledDraws(const std::vector<BinTrial>& trials, const Samples& samples, Executor& executor) {
    Random random;
    for (const BinTrial& trial : trials) {
      const BinProblem& problem = *trial.problem;
      const Projection data = problem.reduction.project(samples.values);
      const double level = trial.level.used;
      for (Draw& draw : trial.fit->draw(trial.band_weight, executor)) {
        draw.amplitudes *= level, draw.snapped *= level, draw.exact *= level;
        draw.weight *= trial.weight, draw.band_weight *= trial.band_weight;
        constants.push_back(problem.constants(data, draw.exact));
        // The constant has an error of its own, beside what it inherits from the draw.
        errors.push_back(level * problem.constant_error() * random.normal(1)[0]);
        draws.push_back(std::move(draw));
      }
    }
  }

  BinnedDraws in_user_bins(const BinSpace& space) const {
    const Index bins = space.setup.times.size(), count = Index(draws.size());
    BinnedDraws binned{Matrix(bins, count), Matrix(bins, count), Array(count)};
    for (Index i = 0; i < count; ++i) {
      const Draw& draw = draws[i];
      const double scale =
          space.setup.model->read(draw.amplitudes.sum(), first_of(constants[i]) + errors[i]).scale;
      binned.amplitudes.col(i) = space.spread(scale * draw.amplitudes);
      binned.snapped.col(i) = space.spread(scale * draw.snapped);
      binned.weights[i] = draw.band_weight;
    }
    return binned;
  }

  Posterior draws;
  std::vector<Vector> constants;
  Values errors;
};

void restore_unit(DrawnDistribution& result, double unit) {
  for (Values* values : {&result.amplitude, &result.lower, &result.upper, &result.nuisance}) {
    for (double& value : *values) value *= unit;
  }
  for (double* value :
       {&result.total, &result.total_interval[0], &result.total_interval[1], &result.offset})
    *value *= unit;
}

}  // namespace

BinEstimate estimate_auto(const SharedBinProblem& stated, const Samples& samples,
                          std::vector<NoiseChoice> choices, Executor& executor) {
  const BinSpace& space = *stated->space;
  const double height =
      space.subspace.constants()
          ? to_bits(samples.values.maxCoeff() - samples.values.minCoeff(), coarse_bits)
          : 1;
  const auto trials = weigh_noise<DistributionCandidates>(
      std::move(choices), stated, samples, distribution_precision,
      [&](const BinTrial& trial, const Vector& y, double level) {
        const double size = std::max(height / level, trial.problem->quietest);
        return std::make_unique<DistributionCandidates>(
            trial.problem->reduced(y, size, trial.noise), space.priors, executor);
      });
  const PooledDraws pooled(trials, samples, executor);
  const Posterior& draws = pooled.draws;

  const Array weights = estimate_weights(draws);
  Vector sizes = 0 * draws[0].amplitudes, exact = 0 * draws[0].exact;
  Vector constants = 0 * pooled.constants[0];
  for (Index i = 0; i < weights.size(); ++i) {
    sizes += weights[i] * draws[i].amplitudes, exact += weights[i] * draws[i].exact;
    constants += weights[i] * pooled.constants[i];
  }
  const BinTrial& best = trials[0];
  BinEstimate found = read_estimate(space, sizes, exact, constants, best.level.reported);
  found.problem = best.problem, found.fitted.noise = best.noise,
  found.fitted.misfit = best.level.misfit;

  DrawnDistribution& result = found.result;
  const BinnedDraws binned = pooled.in_user_bins(space);
  const BinProblem& problem = *best.problem;
  const double level = best.level.used;
  add_intervals(result, binned, space.setup.log_tau);
  result.peaks = find_peaks(result.amplitude, space.setup.tau, &binned);
  // A bin that the samples hardly see could hold as much as would go unnoticed.
  std::vector<Index> faint;
  for (Index j = 0; j < space.visibility.size(); ++j) {
    if (space.visibility[j] < 0.5) faint.push_back(j);
  }
  const double most = space.heights.size() ? result.total : std::max(height, level);
  const Array leverages = faint.empty() ? Array() : problem.leverages(faint);
  for (std::size_t i = 0; i < faint.size(); ++i) {
    const double unnoticed = 1 / std::hypot(1 / most, leverages[Index(i)] / (2 * level));
    result.upper[faint[i]] = std::max(result.upper[faint[i]], unnoticed);
  }
  restore_unit(result, samples.unit);
  result.draws = to_std((samples.unit * binned.amplitudes).reshaped());
  result.draw_weights = to_std(binned.weights);
  result.log_evidence =
      best.level.log_evidence - problem.reduction.samples() * std::log(samples.unit);
  return found;
}

BinEstimate estimate_logtime(const SharedBinProblem& stated, const Samples& samples,
                             const NoiseChoice& noise, double beta, Executor& executor) {
  const SharedBinProblem shared = problem_for(noise, stated);
  const BinProblem& problem = *shared;
  const Projected data(problem.reduction, samples);
  const double count = problem.reduction.samples(), delta = data.level * std::sqrt(count);
  const double* y = data.coordinates.data() + problem.space->subspace.constants();
  const LogTimeSolution solution =
      problem.logtime->solve({y, data.leftover, beta, delta, count}, executor);
  const Vector sizes = view(solution.v);
  BinEstimate found =
      read_estimate(*problem.space, sizes, sizes, problem.constants(data, sizes), data.level);
  found.problem = shared, found.fitted.noise = noise, found.result.beta = solution.beta;
  if (std::isnan(beta)) note_search(found.notes, solution, delta, samples.unit);
  restore_unit(found.result, samples.unit);
  return found;
}

}  // namespace unlaplace::detail
