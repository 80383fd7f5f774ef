#include "pipeline/estimates.hpp"

#include "bayes/distribution.hpp"
#include "pipeline/level.hpp"
#include "summary/intervals.hpp"
#include "summary/peaks.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

constexpr double distribution_precision = 1e-7;  // of the candidates, relative to the signal

BinEstimate read_estimate(const BinSpace& space, const Vector& seen_sizes, const Vector& exact,
                          double constant, double level) {
  const BinSetup& setup = space.setup;
  const Vector sizes = space.spread(seen_sizes);
  const Reading reading = setup.model->read(sizes.sum(), constant);
  const Vector amplitude = reading.scale * sizes;
  BinEstimate found{
      {}, {space.fit(exact, constant), level}, space.remaining.dot(sizes) / sizes.sum(), {}};
  found.result.amplitude = to_std(amplitude);
  found.result.total = amplitude.sum();
  found.result.log_mean = log_means(amplitude, setup.log_tau)[0];
  found.result.offset = reading.offset;
  found.result.inversion_factor = reading.inversion_factor;
  return found;
}

BinnedDraws read_draws(const BinProblem& problem, const Projection& data, const Posterior& draws,
                       double level) {
  const BinSpace& space = *problem.space;
  const Index bins = space.setup.times.size(), count = Index(draws.size());
  BinnedDraws binned{Matrix(bins, count), Matrix(bins, count), Array(count)};
  // The constant has an error of its own, beside what it inherits from each draw.
  const Vector scatter = level * problem.constant_error() * Random().normal(count);
  for (Index i = 0; i < count; ++i) {
    const Draw& draw = draws[i];
    const double constant = problem.constant(data, level * draw.exact) + scatter[i];
    const double scale =
        level * space.setup.model->read(level * draw.amplitudes.sum(), constant).scale;
    binned.amplitudes.col(i) = space.spread(scale * draw.amplitudes);
    binned.snapped.col(i) = space.spread(scale * draw.snapped);
    binned.weights[i] = draw.band_weight;
  }
  return binned;
}

void restore_unit(Distribution& result, double unit) {
  for (Values* values : {&result.amplitude, &result.lower, &result.upper}) {
    for (double& value : *values) value *= unit;
  }
  for (double* value :
       {&result.total, &result.total_interval[0], &result.total_interval[1], &result.offset})
    *value *= unit;
}

}  // namespace

BinEstimate estimate_auto(const BinProblem& problem, const Samples& samples, Executor& executor) {
  const BinSpace& space = *problem.space;
  const double height =
      space.subspace.constants()
          ? to_bits(samples.values.maxCoeff() - samples.values.minCoeff(), coarse_bits)
          : 1;
  std::optional<DistributionCandidates> candidates;
  const auto [noise, level] = settle_level(
      problem.reduction, samples, distribution_precision, [&](const Vector& y, double trial) {
        return candidates
            .emplace(problem.reduced(y, std::max(height / trial, 1.0)), space.priors, executor)
            .quality();
      });
  const Posterior draws = candidates->draw(executor);

  const Array weights = level * estimate_weights(draws);
  Vector sizes = 0 * draws[0].amplitudes, exact = 0 * draws[0].exact;
  for (Index i = 0; i < weights.size(); ++i)
    sizes += weights[i] * draws[i].amplitudes, exact += weights[i] * draws[i].exact;
  const Projection data = problem.reduction.project(samples.values);
  BinEstimate found = read_estimate(space, sizes, exact, problem.constant(data, exact), noise);

  Distribution& result = found.result;
  const BinnedDraws binned = read_draws(problem, data, draws, level);
  add_intervals(result, binned, space.setup.log_tau);
  result.peaks = find_peaks(result.amplitude, space.setup.tau, &binned);
  // A bin that the samples hardly see could hold as much as would go unnoticed.
  for (Index j = 0; j < space.visibility.size(); ++j) {
    if (space.visibility[j] >= 0.5) continue;
    const double unnoticed =
        1 / std::hypot(1 / std::max(height, level), problem.leverage(j) / (2 * level));
    result.upper[j] = std::max(result.upper[j], unnoticed);
  }
  restore_unit(result, samples.unit);
  return found;
}

BinEstimate estimate_logtime(const BinProblem& problem, const Samples& samples, double beta,
                             Executor& executor) {
  const Projected data(problem.reduction, samples);
  const double count = problem.reduction.samples(), delta = data.level * std::sqrt(count);
  const double* y = data.coordinates.data() + problem.space->subspace.constants();
  const LogTimeSolution solution =
      problem.logtime->solve({y, data.leftover, beta, delta, count}, executor);
  const Vector sizes = view(solution.v);
  BinEstimate found =
      read_estimate(*problem.space, sizes, sizes, problem.constant(data, sizes), data.level);
  found.result.beta = solution.beta;
  if (std::isnan(beta)) note_search(found.notes, solution, delta, samples.unit);
  restore_unit(found.result, samples.unit);
  return found;
}

}  // namespace unlaplace::detail
