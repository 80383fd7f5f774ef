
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

// The samples that an amplifier or a counter held at its limit: from the first that ties for the
// top to the last, if the signal then falls at once.
std::pair<Index, Index> clipped_range(const Array& y) {
  const double top = y.maxCoeff();
  Index first = 0, end = y.size();
  while (y[first] < top) ++first;
  while (y[end - 1] < top) --end;
  const Index length = end - first, ties = (y == top).count();
  if (ties < 3 || 2 * ties < length || end + length + 8 > y.size()) return {};
  const double fall = top - y[end + length], early = top - y[end + length / 4 + 1];
  return fall > 0.04 * top && early > fall / 8 ? std::pair(first, end) : std::pair<Index, Index>();
}

RangeFindings range_findings(const BinSetup& setup, const BinEstimate& found) {
  RangeFindings range{found.remaining};
  if (found.result.peaks.size() < 2) return range;
  for (const Peak& peak : found.result.peaks) {
    Index j;
    (setup.log_tau - std::log(peak.top)).abs().minCoeff(&j);
    const bool placed = peak.position_interval[1] < 1.3 * peak.position_interval[0];
    range.slow_peak |=
        !setup.model->is_squared() && !placed && found.problem->space->remaining[j] > 0.15;
    if (setup.model->has_lifetimes() && peak.top < 2.5 * setup.tau[0])
      range.fast_share += peak.share;
  }
  return range;
}

void add_rheology(BinEstimate& found, const BinSetup& setup, double unit) {
  if (setup.rheometry.test == Rheometry::none) return;
  Distribution& result = found.result;
  const bool drawn = found.draws.weights.size();
  // "logtime" weighs nothing, and has steady flow as the column after the constant.
  const double own = !drawn && found.coefficients.size() > 1 ? found.coefficients[1] : found.limit;
  const double scale = unit / setup.axis.unit, limit = scale * own;
  const Array limits = scale * found.draws.limits;
  if (const auto [value, ends] = setup.model->limit_size(); value) {
    result.*value = limit;
    if (drawn) result.*ends = interval(limits, found.draws.weights, limit);
  }
  add_viscosity(result, found.draws, view(setup.tau), setup.rheometry, limit, limits, unit,
                found.notes);
}

}  // namespace

BinEstimate estimate_signal(const BinSetup& setup, const Signal& signal,
                            RecentProblems<BinProblem>& recent, Executor& executor) {
  const Model& model = *setup.model;
  Places used = setup.kept;
  const Array y = setup.starts.empty() ? Array() : screen(setup, signal, used);
  // NaN in a plain decay is a fault even where it would not be fitted.
  if (setup.starts.empty() && !model.is_squared() && used[0] > 0)
    Samples(setup.axis, {signal.values, {}, signal.masked}, "signal", sorting(setup.axis.x));
  Samples samples(setup.axis, signal, "signal", std::move(used));
  BinEstimate found;
  if (samples.unit == 0) return found.result = zero_distribution(setup), found;
  const bool falls =
      (model.is_exponential() || model.has_lifetimes()) && !model.rises() && !model.is_squared();
  auto [first_clipped, clipped] = falls ? clipped_range(samples.values) : std::pair<Index, Index>();
  if (!model.has_lifetimes()) first_clipped = 0;
  if (clipped) {
    used = samples.used;
    used.erase(used.begin() + first_clipped, used.begin() + clipped);
    samples = Samples(setup.axis, signal, "signal", std::move(used));
  }
  const Index flipped = model.may_lose_signs() ? restore_signs(*recent.get(samples), samples) : 0;
  if (model.is_exponential() && !model.is_squared()) {
    if (const auto objection = against_model(model, samples.values, samples.unit))
      throw Refusal("kernel", *objection);
  }

  if (const Array guess = model.guess(y); guess.size()) {
    found = estimate_parameters(setup, guess, samples, signal, executor);
  } else if (const auto adapted = model.adapted(y)) {
    found = estimate_linear(prepare(setup, adapted, samples), samples, signal, executor);
  } else {
    found = (model.is_squared() ? estimate_squared : estimate_linear)(recent.get(samples), samples,
                                                                      signal, executor);
  }

  Distribution& result = found.result;
  if (!found.report->found_signal()) result.peaks.clear();
  note_range(found.notes, setup.log_tau, view(result.amplitude), range_findings(setup, found),
             model.advice());
  if (clipped) {
    found.notes.insert(found.notes.begin(),
                       format("the signal is clipped at its top, so %td samples are left out, and "
                              "a part that only they would show is missed. Lower the gain",
                              clipped - first_clipped));
  }
  if (flipped) {
    result.signal.assign(signal.values, signal.values + setup.axis.size());
    for (Index i = 0; i <= samples.used[flipped - 1]; ++i) result.signal[setup.axis.order[i]] *= -1;
    found.notes.push_back(format(
        "the samples look like magnitudes, so the signs of the first %td were restored", flipped));
  }
  if (model.has_lifetimes()) {
    add_lifetimes(result, found.draws, view(setup.tau), model.period());
    result.left_out.assign(setup.axis.size(), true);
    for (Index i : samples.used) result.left_out[setup.axis.order[i]] = false;
  }
  if (found.report->found_signal()) add_rheology(found, setup, samples.unit);
  result.skipped = setup.skip.value_or(int(leading_outliers(found.fitted.noise))) +
                   int(model.has_lifetimes() ? 0 : clipped);
  found.report->move_into(result, found.notes);
  if (result.status == "ok" &&
      (!result.warnings.empty() || !found.fitted.noise.covariance.processes.empty())) {
    if (const auto better = model.diagnose(y, samples.unit * found.fitted.fit)) {
      Notes& warnings = result.warnings;
      if (!warnings.empty() && warnings[0].rfind("misfit", 0) == 0)
        warnings.erase(warnings.begin());
      warnings.insert(warnings.begin(), *better);
    }
  }
  return found;
}

DistributionPlan::DistributionPlan(const Values& time, const Values& tau,
                                   const DistributionOptions& options)
    : setup_(std::make_unique<BinSetup>(time, tau, options)) {
  // Signals that have their own dead channels or their own parameters share nothing.
  if (!setup_->model->has_lifetimes() && setup_->model->parameters().empty())
    plain_ =
        std::make_shared<BinProblem>(std::make_shared<BinSpace>(*setup_, setup_->kept), Whitener());
}

DistributionPlan::~DistributionPlan() = default;

const Values& DistributionPlan::tau() const { return setup_->tau; }
Index DistributionPlan::samples() const { return setup_->axis.size(); }
const char* DistributionPlan::kernel() const { return setup_->model->name; }

Moment DistributionPlan::moment() const { return setup_->moment(); }

Batch<Distribution> DistributionPlan::solve(const std::vector<Signal>& signals,
                                            Executor& executor) const {
  return solve_batch<Distribution>(
      *setup_, signals, plain_, executor, [&](const Signal& signal, auto& recent) {
        return estimate_signal(*setup_, signal, recent, executor).result;
      });
}

}  // namespace unlaplace::detail
