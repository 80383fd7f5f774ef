
#include "invert/exact.hpp"
#include "invert/plan.hpp"
#include "invert/signed.hpp"
#include "pipeline/batch.hpp"
#include "pipeline/report.hpp"
#include "summary/horizon.hpp"

namespace unlaplace::detail {
namespace {

constexpr double signed_precision = 1e-9;  // of the candidates, relative to the signal

// Of the envelope of g. Less trusts its smallest values more, which suits only shapes that are
// exact.
TUNED(faintest_part, 3e-3);

using SharedSignedProblem = std::shared_ptr<const SignedProblem>;

// On the samples' scale. "logtime" has no band.
struct SignedEstimate {
  Band band;
  SharedSignedProblem problem;  // for the likeliest noise
  Fitted fitted = {};
  double beta = not_available;
  Findings findings = {};
  Values impulse_times = {}, impulse_weights = {};
};

// The candidates stop at their precision. Where the exact fit is surer, or contradicts them, it
// wins.
void use_last_digits(SignedEstimate& found, const Samples& samples, Executor& executor) {
  const SignedSpace& space = *found.problem->space;
  const auto exact =
      fit_exact(take(space.setup.exact_x, space.used), samples.values, found.impulse_times,
                space.setup.scaled_t, space.subspace.nodes(), executor);
  if (!exact) return;
  Band& band = found.band;
  const Array half = 1.96 * exact->deviation, before = (band.upper - band.lower) / 2 + 1e-300;
  const Array apart = (exact->f - band.mean).abs();
  // A band that is too narrow in one place is so elsewhere too.
  const double widening =
      half.size() ? std::clamp(2 * ((apart - half) / before).maxCoeff(), 1.0, 1e8) : 1;
  const auto surer = (half < (widening * before).max(apart / 2)).eval();
  band.lower = surer.select(exact->f - half, band.mean + widening * (band.lower - band.mean));
  band.upper = surer.select(exact->f + half, band.mean + widening * (band.upper - band.mean));
  band.mean = surer.select(exact->f, band.mean);
  if (2 * surer.count() < surer.size()) return;
  band.curve = exact->curve;
  found.impulse_weights = exact->impulse_weights;
  found.fitted = {space.fit(band.curve), samples.level.value_or(0)};
  if (found.fitted.level > 0) return;
  // Rounding follows the size of g.
  const Array misses = samples.values.array() - take(found.fitted.fit, samples.used);
  const Array sigma = moving_mean(misses.square(), 21).max(1e-40).sqrt();
  found.fitted.level = median(sigma);
  found.fitted.noise.own_sigma = sigma / found.fitted.level;
}

// The transform of a density that reaches below t = 0 is log-convex, and rises in the end.
void require_one_sided(const Array& s, const Samples& samples, double noise) {
  // What is no transform also misleads the usual estimate of the noise.
  const Index inner = s.size() - 2;
  const Array g = samples.values * std::copysign(1, samples.values[0]);
  if (inner > 8)
    noise = std::min(noise, scatter(g.head(inner) + g.tail(inner) - 2 * g.segment(1, inner)) / 2);
  Places picks{0};
  for (Index i = 1; i < s.size(); ++i) {
    if (s[i] > s[picks.back()] + (s[s.size() - 1] - s[0]) / 16) picks.push_back(i);
  }
  const Index count = Index(picks.size());
  const Array x = take(s, picks), values = take(g, picks), logs = values.log();
  if (count < 4 || !(values > 5 * noise).all()) return;
  const Array errors = noise / values + 1e-9;
  for (Index k = 1; k + 1 < count; ++k) {
    for (Index a = 0; a < k; ++a) {
      for (Index b = k + 1; b < count; ++b) {
        const double chord = logs[a] + (logs[b] - logs[a]) * (x[k] - x[a]) / (x[b] - x[a]);
        if (logs[k] > chord + 4 * (errors[k] + std::max(errors[a], errors[b]) / 2)) return;
      }
    }
  }
  const double rise = logs[count - 1] - logs.minCoeff();
  if (rise < std::max(0.1, 30 * errors.maxCoeff())) return;
  throw Refusal("kernel", format("g is no one-sided Laplace transform: it grows with s, by a "
                                 "factor of %.3g and ever faster, "
                                 "as a two-sided generating function does. If f starts at a time "
                                 "-a, give g exp(-as); and check the sign of s",
                                 std::exp(rise)));
}

SignedEstimate signed_auto(const SharedSignedProblem& stated, Samples& samples,
                           const Signal& signal, Executor& executor) {
  const SignedSpace& space = *stated->space;
  const auto fit = [&](const auto& trial, const Vector& y, double) {
    return std::make_unique<SignedFit>(
        trial.problem->automatic->solve(y, space.setup.impulses, executor));
  };
  std::vector<Trial<SignedProblem, SignedFit>> trials;
  const Projected data(stated->reduction, samples);
  require_one_sided(space.subspace.x(), samples,
                    data.level * stated->reduction.whitener().sigma(samples.size()).maxCoeff());
  const bool exact = data.level < signed_precision * data.coordinates.norm() && !samples.covariance;
  for (NoiseChoice& noise : propose_noise(stated->reduction, space.noise_priors, samples,
                                          signal.kind, signed_precision, executor))
    trials.push_back(
        try_noise<SignedFit>(std::move(noise), stated, samples, signed_precision, fit));
  weigh_trials(trials);
  SignedPosterior pooled;
  for (const auto& trial : trials) {
    const double level = trial.level.used;
    for (const auto& c : trial.fit->posterior.components) {
      pooled.components.push_back({trial.weight * c.weight, trial.band_weight * c.band_weight,
                                   level * c.mean, level * c.deviation, level * c.curve});
    }
  }
  const auto& best = trials[0];
  SignedEstimate found{summarise_band(pooled, executor), best.problem};
  found.fitted = {space.fit(found.band.curve), best.level.reported, best.noise, best.level.misfit};
  found.fitted.parameters = best.fit->quality().parameters;
  found.impulse_times = best.fit->impulse_times;
  found.impulse_weights = to_std(best.level.used * view(best.fit->impulse_weights));
  if (exact) use_last_digits(found, samples, executor);
  if (Band& band = found.band; space.setup.nonneg) {
    band.mean = band.mean.max(0.0);
    band.lower = band.lower.max(0.0);
    band.upper = band.upper.max(0.0);
  }
  return found;
}

SignedEstimate signed_logtime(const SharedSignedProblem& stated, Samples& samples,
                              const Signal& signal, Executor& executor) {
  const NoiseChoice noise = requested_noise(stated->reduction, stated->space->noise_priors, samples,
                                            signal.kind, executor);
  const SharedSignedProblem problem = problem_for(noise, stated);
  const Projected data(problem->reduction, samples);
  const double level = data.level;
  const auto result = problem->logtime->solve(samples.values, level, signal.beta, executor);
  SignedEstimate found{{result.f, {}, {}, {}},
                       problem,
                       {problem->space->fit(result.curve), level, noise},
                       result.solution.beta};
  found.fitted.parameters = data.clear_directions();
  if (std::isnan(signal.beta))
    note_search(found.findings, result.solution, result.delta, double(samples.size()),
                samples.unit);
  return found;
}

Inversion solve_inversion(const SignedSetup& setup, const Signal& signal,
                          RecentProblems<SignedProblem>& recent, Executor& executor) {
  Samples samples(setup.axis, signal, "g", places_between(0, setup.axis.size()));
  const bool has_band = setup.method == Method::automatic;
  Inversion result;
  if (samples.unit == 0) {
    result.f.resize(setup.t.size());
    if (has_band) result.lower = result.upper = result.f;
    Report(setup.axis).move_into(result);
    return result;
  }

  if (has_band && samples.weights.size()) {
    // Where g dies away faster than any power, no candidate has its relative precision.
    Index top;
    samples.values.cwiseAbs().maxCoeff(&top);
    const Array envelope = slow_envelope(take(view(setup.axis.x), samples.used), samples.values);
    samples.weights = samples.weights.min(
        to_bits(samples.weights[top] / (faintest_part * envelope + 1e-300), coarse_bits));
  }
  SignedEstimate found =
      (has_band ? signed_auto : signed_logtime)(recent.get(samples), samples, signal, executor);
  const auto in_unit = [&](const Array& f) { return to_std(f * samples.unit * setup.to_f); };
  result.f = in_unit(found.band.mean);
  result.beta = found.beta;
  if (has_band) {
    result.lower = in_unit(found.band.lower);
    result.upper = in_unit(found.band.upper);
    result.horizon = find_horizon(setup.t, result.f, result.lower, result.upper);
  }
  for (Index i : sorting(found.impulse_times)) {
    const double time = found.impulse_times[i] / setup.axis.unit;
    result.impulses.push_back(
        {time, samples.unit * found.impulse_weights[i] * std::exp(setup.origin * time)});
  }

  // A given beta says how closely to fit.
  const Checks checks = has_band                  ? checks_of_auto(signal)
                        : std::isnan(signal.beta) ? Checks::loose_fit
                                                  : Checks::none;
  const Band& band = found.band;
  const bool sure =
      has_band && (band.upper - band.lower).matrix().norm() < 0.1 * band.mean.matrix().norm();
  if (checks != Checks::none && setup.axis.x[0] > 0 && !sure)
    note_swings(found.findings, found.band.mean, setup.scaled_t, setup.axis.x[0]);
  Report report(setup.axis, signal, samples, found.problem->reduction, found.fitted, checks);
  if (setup.chosen_t) report.note(horizon_findings(setup.t, result.f, result.horizon));
  report.note(found.findings);
  report.move_into(result);
  return result;
}

}  // namespace

InvertPlan::InvertPlan(const Values& s, const std::optional<Values>& t,
                       const InvertOptions& options, const std::optional<Mollifier>& mollifier,
                       bool impulses)
    : setup_(std::make_unique<SignedSetup>(s, t, options, mollifier, impulses)),
      plain_(std::make_shared<SignedProblem>(
          std::make_shared<SignedSpace>(*setup_, places_between(0, setup_->axis.size())),
          Whitener())) {}

InvertPlan::~InvertPlan() = default;

const Values& InvertPlan::t() const { return setup_->t; }
Index InvertPlan::samples() const { return setup_->axis.size(); }

Batch<Inversion> InvertPlan::solve(const std::vector<Signal>& signals, Executor& executor) const {
  return solve_batch<Inversion>(*setup_, signals, plain_, executor,
                                [&](const Signal& signal, auto& recent) {
                                  return solve_inversion(*setup_, signal, recent, executor);
                                });
}

Batch<double> InvertPlan::relative_noise(const std::vector<Signal>& signals,
                                         Executor& executor) const {
  require(setup_->method == Method::logtime, "only logtime has a beta");
  return solve_batch<double>(
      *setup_, signals, plain_, executor, [&](const Signal& signal, auto& recent) {
        Samples samples(setup_->axis, signal, "g", places_between(0, setup_->axis.size()));
        if (samples.unit == 0) return 0.0;
        const auto stated = recent.get(samples);
        const auto problem =
            problem_for(requested_noise(stated->reduction, stated->space->noise_priors, samples,
                                        signal.kind, executor),
                        stated);
        return problem->logtime->relative_noise(samples.values,
                                                Projected(problem->reduction, samples).level);
      });
}

double transform_noise(const Values& x, const Values& values) {
  require(values.size() == x.size(), "lengths differ");
  const Subspace space(view(Axis(x, "s").x), Model("decay", false));
  const Reduction reduction(space, Whitener());
  return reduction.white_level(reduction.project(view(values)));
}

}  // namespace unlaplace::detail
