#include "distribution/signal.hpp"

namespace unlaplace::detail {
namespace {

constexpr Code clipped_top{"clipped",
                           "the signal is clipped at its top, so %.0f samples are left out, and a "
                           "part that only they would show is missed. Lower the gain",
                           Subject::samples};

Distribution zero_distribution(const BinSetup& setup) {
  Distribution result;
  result.amplitude.resize(setup.tau.size());
  result.total = result.offset = 0;
  if (setup.method == Method::automatic) {
    result.lower = result.upper = result.amplitude;
    result.total_interval = result.offset_interval = {0, 0};
  }
  return result;
}

// By sorted sample, with NaN where the user's mask or the field leaves one out. It takes those out
// of `used`. One that is NaN already stays, to be refused.
Array screen(const BinSetup& setup, const Signal& signal, Places& used) {
  Array y(setup.axis.size());
  for (Index i = 0; i < y.size(); ++i) {
    const Index given = setup.axis.order[i];
    y[i] = signal.masked && signal.masked[given] ? not_available : signal.values[given];
  }
  const Array before = y;
  setup.leave_out(y);
  const auto left_out = [&](Index i) { return std::isnan(y[i]) && std::isfinite(before[i]); };
  used.erase(std::remove_if(used.begin(), used.end(), left_out), used.end());
  y.setConstant(not_available);
  for (Index i : used) y[i] = before[i];
  return y;
}

}  // namespace

Solved::Solved(const BinSetup& setup, const Signal& signal, RecentProblems<BinProblem>& recent,
               Executor& executor) {
  Places used = setup.kept;
  const Array screened = setup.starts.empty() ? Array() : screen(setup, signal, used);
  if (setup.starts.empty() && setup.presumed.finite_start && used[0] > setup.inside[0])
    Samples(setup.axis, {signal.values, {}, signal.masked}, "signal", setup.inside);
  Samples samples(setup.axis, signal, "signal", std::move(used));
  if (samples.unit == 0) {
    result = zero_distribution(setup);
    (estimate.report = Report(setup.axis)).move_into(result);
    return;
  }
  const auto [first, end] = setup.field->clipped(*setup.model, samples.values);
  if (end) {
    used = samples.used;
    used.erase(used.begin() + first, used.begin() + end);
    samples = Samples(setup.axis, signal, "signal", std::move(used));
  }
  estimate = setup.field->estimate({setup, signal, samples, screened, recent, executor});
  if (end) estimate.report.note({Finding(clipped_top, double(end - first))});
  Array measured = Array::Constant(setup.axis.size(), not_available);
  for (Index i : samples.used) measured[i] = signal.values[setup.axis.order[i]];
  result = finish(setup, estimate, estimate.report, {std::move(measured)});
  result.signal = estimate.restored;
  if (!setup.skip) result.skipped = int(leading_outliers(estimate.fitted.noise));
  if (first == 0) result.skipped += int(end);
}

Solved::Solved(const DistributionPlan& plan, const Signal& signal, Executor& executor) {
  RecentProblems<BinProblem> recent(plan.setup(), plan.plain());
  *this = Solved(plan.setup(), signal, recent, executor);
}

}  // namespace unlaplace::detail
