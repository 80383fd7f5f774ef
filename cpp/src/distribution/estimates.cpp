#include "distribution/field.hpp"

namespace unlaplace::detail {

void BinEstimate::add_bins(Distribution& result) const {
  const BinSetup& setup = problem->space->setup;
  result.amplitude = to_std(states.amplitudes.col(0));
  result.beta = beta;
  if (!drawn()) return;
  add_bands(result, draws, unit);
  result.upper = to_std(view(result.upper).array().max(unit * unnoticed));
  result.peaks = find_peaks(result.amplitude, setup.tau, setup.presumed.moment, &draws);
}

Estimate BinEstimate::measure(std::size_t place) const {
  const Quantity& quantity = problem->space->setup.quantities[place];
  const Array all = quantity.of(states);
  if (!drawn()) return {all[0]};
  const Array others = all.tail(all.size() - 1);
  const Array known = others.isFinite().select(draws.weights, 0);
  const double value = quantity.confine(
      quantity.is_averaged ? (known > 0).select(known * others, 0).sum() / known.sum() : all[0]);
  return {value, interval(others.unaryExpr([&](double own) { return quantity.confine(own); }),
                          draws.weights, value)};
}

BinEstimate estimate_auto(const SharedBinProblem& stated, const Samples& samples,
                          std::vector<NoiseChoice> noises, Executor& executor) {
  const BinSpace& space = *stated->space;
  const Expectations expected = space.setup.field->expect(stated, samples, noises[0]);
  std::vector<BinTrial> trials;
  for (NoiseChoice& noise : noises)
    trials.push_back(fit_trial(stated, samples, std::move(noise), expected, executor));
  weigh_trials(trials);
  Closest closest = Closest::plain(trials[0].problem, samples, trials[0].noise);
  // The intervals allow for the other reading: that the constant is made of what is slower.
  if (std::isfinite(expected.slowest) || expected.constant > 0) {
    Expectations open = expected;
    open.slowest = INFINITY;
    open.constant = 0;
    trials.push_back(fit_trial(stated, samples, trials[0].noise, open, executor));
    trials.back().band_weight = 1;
    closest.presume_none_from((space.grid.log_tau < std::log(expected.slowest)).count());
  }
  std::vector<Coefficients> coefficients;
  for (const BinTrial& trial : trials)
    coefficients.push_back(trial.problem->coefficients(samples.values, trial.level.used));
  BinEstimate found = draw_trials(trials, std::move(coefficients), closest, expected, executor);
  if (expected.constant > 0) found.states.offsets = found.states.offsets.max(0.0);
  found.closest = std::move(closest);
  return found;
}

BinEstimate estimate_logtime(const SharedBinProblem& stated, const Samples& samples,
                             const NoiseChoice& noise, double beta, Executor& executor) {
  BinEstimate found;
  const BinProblem& problem = *(found.problem = problem_for(noise, stated));
  const BinSpace& space = *problem.space;
  const Projected data(problem.reduction, samples);
  const double count = problem.reduction.samples(), delta = data.level * std::sqrt(count);
  const double* y = data.coordinates.data() + space.subspace.constants();
  const LogTimeSolution solution =
      problem.logtime->solve({y, data.leftover, beta, delta, count}, executor);
  const Vector sizes = view(solution.v), coefficients = problem.coefficients(data, 0).at(sizes);
  found.unit = samples.unit;
  found.coefficients = coefficients;
  found.states = States(space.setup, space.spread(sizes), space.constants_of(coefficients),
                        Array::Zero(1), found.unit);
  found.beta = solution.beta;
  found.fitted = {space.fit(sizes, coefficients), data.level, noise};
  found.fitted.parameters = data.clear_directions();
  if (std::isnan(beta)) note_search(found.report.findings, solution, delta, count, samples.unit);
  return found;
}

BinEstimate estimate_linear(const SharedBinProblem& stated, Samples& samples, const Signal& signal,
                            Executor& executor) {
  const BinSpace& space = *stated->space;
  const auto report = [&](const BinEstimate& found, Checks checks) {
    return Report(space.setup.axis, signal, samples, found.problem->reduction, found.fitted,
                  checks);
  };
  if (space.setup.method == Method::automatic) {
    auto noises = propose_noise(stated->reduction, space.noise_priors, samples, signal.kind,
                                distribution_precision, executor);
    BinEstimate found = estimate_auto(stated, samples, std::move(noises), executor);
    // No smooth term can gain more than components of either sign do.
    if (found.fitted.misfit || found.fitted.noise.is_modelled() || !space.model->is_exponential ||
        found.closest->excess() > 5)
      found.fitted.cause =
          likely_cause(found.problem, *found.closest, take(found.fitted.fit, samples.used));
    found.report = report(found, checks_of_auto(signal));
    return found;
  }
  const NoiseChoice noise =
      requested_noise(stated->reduction, space.noise_priors, samples, signal.kind, executor);
  BinEstimate found = estimate_logtime(stated, samples, noise, signal.beta, executor);
  const Findings of_search = std::exchange(found.report, report(found, Checks::loose_fit)).findings;
  if (!found.report.findings.empty()) {
    found.fitted.cause = likely_cause(found.problem, Closest(found.problem, samples.values),
                                      take(found.fitted.fit, samples.used));
    found.report = report(found, Checks::loose_fit);
  }
  found.report.note(of_search);
  return found;
}

}  // namespace unlaplace::detail
