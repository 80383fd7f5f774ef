#include "pipeline/distribution.hpp"

#include "model/trend.hpp"
#include "pipeline/batch.hpp"
#include "pipeline/estimates.hpp"
#include "pipeline/level.hpp"
#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

Distribution zero_distribution(const BinSetup& setup) {
  Distribution result;
  result.amplitude.resize(setup.tau.size());
  result.total = result.offset = 0;
  if (setup.method == Method::automatic)
    result.lower = result.upper = result.amplitude, result.total_interval = {0, 0};
  Report(setup.axis).move_into(result, {});
  return result;
}

BinEstimate estimate(const BinProblem& problem, const Samples& samples, double beta,
                     Executor& executor) {
  return problem.logtime ? estimate_logtime(problem, samples, beta, executor)
                         : estimate_auto(problem, samples, executor);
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

Distribution solve_distribution(const BinSetup& setup, const Signal& signal,
                                RecentProblems<BinProblem>& recent, Executor& executor) {
  const Samples all(setup.axis, signal, "signal", setup.skip.value_or(0));
  if (all.unit == 0) return zero_distribution(setup);
  if (const auto objection = against_model(*setup.model, all.values, all.unit))
    throw Refusal("kernel", *objection);

  auto problem = recent.get(all);
  std::optional<BinEstimate> found;
  // The search for wild samples costs more than this fit, which can rule them out.
  if (problem->logtime) found = estimate(*problem, all, signal.beta, executor);
  Index wild = 0;
  if (!setup.skip && (!found || first_residuals(all, found->fitted, 3).abs().maxCoeff() > 2.5)) {
    wild = problem->leading->count_wild(all.values,
                                        std::max(Projected(problem->reduction, all).level, 1e-12));
  }
  const Samples samples = all.without_first(wild);
  if (wild) problem = recent.get(samples);
  if (wild || !found) found = estimate(*problem, samples, signal.beta, executor);

  Distribution result = std::move(found->result);
  Report report(setup.axis, signal, samples, problem->reduction, found->fitted,
                problem->logtime ? Checks::loose_fit : Checks::close_fit);
  if (!report.found_signal()) result.peaks.clear();
  if (wild) found->notes.push_back(skipped_message(first_residuals(all, found->fitted, wild)));
  note_range(found->notes, setup.log_tau, view(result.amplitude), found->remaining);
  result.skipped = int(setup.skip.value_or(wild));
  report.move_into(result, found->notes);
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

Batch<Distribution> DistributionPlan::solve(const std::vector<Signal>& signals,
                                            Executor& executor) const {
  return solve_batch<Distribution>(signals, plain_, executor,
                                   [&](const Signal& signal, auto& recent) {
                                     return solve_distribution(*setup_, signal, recent, executor);
                                   });
}

}  // namespace unlaplace::detail
