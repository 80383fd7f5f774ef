#include "pipeline/report.hpp"

#include "summary/checks.hpp"
#include "summary/status.hpp"

namespace unlaplace::detail {

Report::Report(const Axis& axis)
    : fit(axis.size()),
      sigma(axis.size()),
      status("zero"),
      warnings{"the signal is zero at all samples"} {}

Report::Report(const Axis& axis, const Signal& signal, const Samples& samples,
               const Reduction& reduction, const Fitted& fitted, Checks checks)
    : fit(axis.size()), sigma(axis.size()) {
  const Whitener& whiten = reduction.whitener();
  const Array own = fitted.level * samples.unit * whiten.sigma(samples.size());
  const bool as_stated = samples.level == fitted.level;
  for (Index i = 0, nearest = 0; i < axis.size(); ++i) {
    if (nearest + 1 < samples.size() && samples.used[nearest] < i) ++nearest;
    const Index given = axis.order[i];
    fit[given] = samples.unit * fitted.fit[i];
    sigma[given] = as_stated ? signal.sigma[signal.sigma_by_sample ? given : 0] : own[nearest];
  }
  noise = whiten.is_identity() ? sigma[axis.order[samples.used[0]]] : median(own);

  const Vector residual = whiten(samples.values - fitted.fit(samples.used));
  Vector flat = whiten(samples.values);
  if (reduction.space().constants()) {
    const Vector constant = whiten(Vector::Ones(samples.size())).normalized();
    flat -= constant.dot(flat) * constant;
  }
  status = shows_signal(flat.squaredNorm(), residual.squaredNorm(), fitted.level) ? "ok" : "noise";
  if (!found_signal()) warnings.push_back(no_signal_message(noise));
  if (checks == Checks::none) return;
  if (samples.level && found_signal())
    note_size(warnings, residual, *samples.level, samples.unit, samples.weights.size() > 0);
  note_structure(warnings, residual, checks == Checks::close_fit);
}

void note_search(Notes& notes, const LogTimeSolution& solution, double delta, double unit) {
  const Morozov rule;
  if (solution.bound_met && solution.beta != rule.beta0) return;
  notes.push_back(morozov_message(solution.beta, solution.residual * unit, rule.tau * delta * unit,
                                  solution.bound_met));
}

}  // namespace unlaplace::detail
