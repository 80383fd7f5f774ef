#include "pipeline/distribution.hpp"

#include <utility>

#include "model/trend.hpp"
#include "pipeline/batch.hpp"
#include "pipeline/estimates.hpp"
#include "pipeline/noise.hpp"
#include "pipeline/signs.hpp"
#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

DrawnDistribution zero_distribution(const BinSetup& setup) {
  DrawnDistribution result;
  result.amplitude.resize(setup.tau.size());
  result.total = result.offset = 0;
  if (setup.method == Method::automatic)
    result.lower = result.upper = result.amplitude, result.total_interval = {0, 0};
  Report(setup.axis).move_into(result, {});
  return result;
}

// How far the first samples lie from the fit, in standard deviations.
Array first_residuals(const Samples& samples, const Fitted& fitted, Index count) {
  const Array residual =
      (samples.values - fitted.fit(samples.used)).head(count) / std::max(fitted.level, 1e-12);
  return samples.weights.size() ? Array(residual * samples.weights.head(count)) : residual;
}

std::string skipped_message(const Array& residuals) {
  std::string list;
  for (double z : residuals) list += format(list.empty() ? "%+.1f" : ", %+.1f", z);
  return format(
      "skipped the first %td of the samples as wild: at %s standard deviations from the fit to the "
      "rest. A skip of 0 keeps them",
      residuals.size(), list.c_str());
}

// "logtime" cannot weigh samples, so it leaves out the first few if only unsteady echoes or
// outliers explain them.
Index count_wild(const BinProblem& problem, Samples samples, Executor& executor) {
  constexpr double wild_score = 4;
  const auto choices = propose_noise(problem.reduction, problem.space->noise_priors, samples,
                                     NoiseKind::automatic, true, distribution_precision, executor);
  const NoiseChoice& noise = choices[0];
  const Index most = std::min<Index>(5, samples.size() / 8);
  Index count = 0;
  for (Index place : noise.outliers)
    count = place < std::min<Index>(most, count + 2) ? place + 1 : count;
  if (noise.steady_sigma.size()) {
    const Array sigma = noise.whitener.sigma(samples.size());
    count = std::max(count, (sigma > wild_score * noise.steady_sigma).head(most).count());
  }
  return count;
}

BinEstimate solve_logtime(Samples& samples, const Signal& signal,
                          RecentProblems<BinProblem>& recent, Executor& executor) {
  const SharedBinProblem problem = recent.get(samples);
  const NoiseChoice noise =
      told_noise(problem->reduction, problem->space->noise_priors, samples, signal.kind, executor);
  BinEstimate found = estimate_logtime(problem, samples, noise, signal.beta, executor);
  // The search for wild samples costs more than the fit, which can rule them out.
  if (problem->space->setup.skip || signal.kind != NoiseKind::automatic ||
      !(first_residuals(samples, found.fitted, 3).abs().maxCoeff() > 3))
    return found;
  const Index wild = count_wild(*problem, samples, executor);
  if (wild == 0) return found;
  const Samples all = std::exchange(samples, samples.without_first(wild));
  found = estimate_logtime(recent.get(samples), samples, noise, signal.beta, executor);
  found.notes.push_back(skipped_message(first_residuals(all, found.fitted, wild)));
  found.result.skipped = int(wild);
  return found;
}

BinEstimate solve_auto(Samples& samples, const Signal& signal, RecentProblems<BinProblem>& recent,
                       Executor& executor) {
  const SharedBinProblem problem = recent.get(samples);
  auto choices = propose_noise(problem->reduction, problem->space->noise_priors, samples,
                               signal.kind, true, distribution_precision, executor);
  BinEstimate found = estimate_auto(problem, samples, std::move(choices), executor);
  found.result.skipped = int(leading_outliers(found.fitted.noise));
  return found;
}

DrawnDistribution solve_distribution(const BinSetup& setup, const Signal& signal,
                                     RecentProblems<BinProblem>& recent, Executor& executor) {
  Samples samples(setup.axis, signal, "signal", setup.skip.value_or(0));
  if (samples.unit == 0) return zero_distribution(setup);
  const Index flipped =
      setup.model->may_lose_signs() ? restore_signs(*recent.get(samples), samples) : 0;
  const Index last_flipped = flipped ? samples.used[flipped - 1] : -1;
  if (const auto objection = against_model(*setup.model, samples.values, samples.unit))
    throw Refusal("kernel", *objection);

  const bool automatic = setup.method == Method::automatic;
  BinEstimate found = (automatic ? solve_auto : solve_logtime)(samples, signal, recent, executor);
  DrawnDistribution result = std::move(found.result);
  Report report(setup.axis, signal, samples, found.problem->reduction, found.fitted,
                automatic ? Checks::close_fit : Checks::loose_fit);
  if (!report.found_signal()) result.peaks.clear();
  note_range(found.notes, setup.log_tau, view(result.amplitude), found.remaining);
  if (flipped) {
    result.signal.assign(signal.values, signal.values + setup.axis.size());
    for (Index i = 0; i <= last_flipped; ++i) result.signal[setup.axis.order[i]] *= -1;
    found.notes.push_back(format(
        "the samples look like magnitudes, so the signs of the first %td were restored", flipped));
  }
  if (!signal.keep_draws) result.draws = Values(), result.draw_weights = Values();
  if (setup.skip) result.skipped = int(*setup.skip);
  report.move_into(result, found.notes);
  return result;
}

}  // namespace

DistributionPlan::DistributionPlan(const Values& time, const Values& tau,
                                   const DistributionOptions& options)
    : setup_(std::make_unique<BinSetup>(time, tau, options)),
      plain_(std::make_shared<BinProblem>(
          std::make_shared<BinSpace>(*setup_, places_from(setup_->axis, setup_->skip.value_or(0))),
          Whitener())) {}

DistributionPlan::~DistributionPlan() = default;

const Values& DistributionPlan::tau() const { return setup_->tau; }
Index DistributionPlan::samples() const { return setup_->axis.size(); }
const char* DistributionPlan::kernel() const { return setup_->model->name(); }

Batch<DrawnDistribution> DistributionPlan::solve(const std::vector<Signal>& signals,
                                                 Executor& executor) const {
  return solve_batch<DrawnDistribution>(
      signals, plain_, executor, [&](const Signal& signal, auto& recent) {
        return solve_distribution(*setup_, signal, recent, executor);
      });
}

}  // namespace unlaplace::detail
