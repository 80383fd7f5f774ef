
#include "pipeline/batch.hpp"
#include "pipeline/estimates.hpp"
#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

Distribution zero_distribution(const BinSetup& setup) {
  Distribution result;
  result.amplitude.resize(setup.tau.size());
  result.total = result.offset = 0;
  if (setup.method == Method::automatic) {
    result.lower = result.upper = result.amplitude;
    result.total_interval = result.offset_interval = {0, 0};
  }
  Report(setup.axis).move_into(result, {});
  return result;
}

// By sorted sample, with NaN where the user's mask or the model leaves one out. It takes those out
// of `used`. One that is NaN already stays, to be refused.
Array screen(const BinSetup& setup, const Signal& signal, Places& used) {
  Array y(setup.axis.size());
  for (Index i = 0; i < y.size(); ++i) {
    const Index given = setup.axis.order[i];
    y[i] = signal.masked && signal.masked[given] ? not_available : signal.values[given];
  }
  const Array before = y;
  if (y.isFinite().any()) setup.model->leave_out(y);
  const auto left_out = [&](Index i) { return std::isnan(y[i]) && std::isfinite(before[i]); };
  used.erase(std::remove_if(used.begin(), used.end(), left_out), used.end());
  y.setConstant(not_available);
  for (Index i : used) y[i] = before[i];
  return y;
}

Distribution solve_distribution(const BinSetup& setup, const Signal& signal,
                                RecentProblems<BinProblem>& recent, Executor& executor) {
  const Model& model = *setup.model;
  Places used = setup.kept;
  const Array y = setup.starts.empty() ? Array() : screen(setup, signal, used);
  // NaN in a plain decay is a fault even where it would not be fitted.
  if (setup.starts.empty() && !model.is_squared() && used[0] > 0)
    Samples(setup.axis, {signal.values, {}, signal.masked}, "signal", sorting(setup.axis.x));
  Samples samples(setup.axis, signal, "signal", std::move(used));
  if (samples.unit == 0) return zero_distribution(setup);
  const Index flipped = model.may_lose_signs() ? restore_signs(*recent.get(samples), samples) : 0;
  if (model.is_exponential() && !model.is_squared()) {
    if (const auto objection = against_model(model, samples.values, samples.unit))
      throw Refusal("kernel", *objection);
  }

  BinEstimate found;
  if (const auto parameters = model.parameters(y); !parameters.empty()) {
    found = estimate_parameters(setup, parameters, samples, signal, executor);
  } else if (const auto adapted = model.adapted(y)) {
    found = estimate_linear(prepare(setup, adapted, samples), samples, signal, executor);
  } else {
    found = (model.is_squared() ? estimate_squared : estimate_linear)(recent.get(samples), samples,
                                                                      signal, executor);
  }

  Distribution result = std::move(found.result);
  if (!found.report->found_signal()) result.peaks.clear();
  note_range(found.notes, setup.log_tau, view(result.amplitude), found.remaining);
  if (flipped) {
    result.signal.assign(signal.values, signal.values + setup.axis.size());
    for (Index i = 0; i <= samples.used[flipped - 1]; ++i) result.signal[setup.axis.order[i]] *= -1;
    found.notes.push_back(format(
        "the samples look like magnitudes, so the signs of the first %td were restored", flipped));
  }
  if (model.has_lifetimes()) {
    add_lifetimes(result, found.draws, view(setup.tau));
    result.left_out.assign(setup.axis.size(), true);
    for (Index i : samples.used) result.left_out[setup.axis.order[i]] = false;
  }
  result.skipped = setup.skip.value_or(int(leading_outliers(found.fitted.noise)));
  found.report->move_into(result, found.notes);
  if (result.status == "ok" &&
      (!result.warnings.empty() || !found.fitted.noise.covariance.processes.empty())) {
    if (const auto cause = model.diagnose(y))
      result.warnings.insert(result.warnings.begin(), *cause);
  }
  return result;
}

}  // namespace

DistributionPlan::DistributionPlan(const Values& time, const Values& tau,
                                   const DistributionOptions& options)
    : setup_(std::make_unique<BinSetup>(time, tau, options)) {
  // Photon counts have their own dead channels and their own shift, so they share nothing.
  if (!setup_->model->has_lifetimes())
    plain_ =
        std::make_shared<BinProblem>(std::make_shared<BinSpace>(*setup_, setup_->kept), Whitener());
}

DistributionPlan::~DistributionPlan() = default;

const Values& DistributionPlan::tau() const { return setup_->tau; }
Index DistributionPlan::samples() const { return setup_->axis.size(); }
const char* DistributionPlan::kernel() const { return setup_->model->name; }

Batch<Distribution> DistributionPlan::solve(const std::vector<Signal>& signals,
                                            Executor& executor) const {
  return solve_batch<Distribution>(*setup_, signals, plain_, executor,
                                   [&](const Signal& signal, auto& recent) {
                                     return solve_distribution(*setup_, signal, recent, executor);
                                   });
}

}  // namespace unlaplace::detail
