#include "pipeline/distribution.hpp"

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

BinEstimate estimate(const SharedBinProblem& problem, Samples& samples, const Signal& signal,
                     Executor& executor) {
  const SignalPriors& priors = problem->space->noise_priors;
  if (problem->space->setup.method == Method::logtime) {
    const NoiseChoice noise =
        told_noise(problem->reduction, priors, samples, signal.kind, executor);
    return estimate_logtime(problem, samples, noise, signal.beta, executor);
  }
  auto choices = propose_noise(problem->reduction, priors, samples, signal.kind,
                               problem->space->setup.recording, distribution_precision, executor);
  return estimate_auto(problem, samples, std::move(choices), executor);
}

DrawnDistribution solve_distribution(const BinSetup& setup, const Signal& signal,
                                     RecentProblems<BinProblem>& recent, Executor& executor) {
  Samples samples(setup.axis, signal, "signal", setup.skip.value_or(0));
  if (samples.unit == 0) return zero_distribution(setup);
  const Index flipped =
      setup.model->may_lose_signs() ? restore_signs(*recent.get(samples), samples) : 0;
  const Index last_flipped = flipped ? samples.used[flipped - 1] : -1;
  if (setup.model->is_exponential() && !signal.partial) {
    if (const auto objection = against_model(*setup.model, samples.values, samples.unit))
      throw Refusal("kernel", *objection);
  }

  const bool automatic = setup.method == Method::automatic;
  BinEstimate found = estimate(recent.get(samples), samples, signal, executor);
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
  if (!signal.partial) result.draws = Values(), result.draw_weights = Values();
  result.skipped = int(setup.skip.value_or(leading_outliers(found.fitted.noise)));
  report.move_into(result, found.notes);
  return result;
}

}  // namespace

DistributionPlan::DistributionPlan(const Values& time, const Values& tau,
                                   const DistributionOptions& options, const TableExtras& extras)
    : setup_(std::make_unique<BinSetup>(time, tau, options, extras)),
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
