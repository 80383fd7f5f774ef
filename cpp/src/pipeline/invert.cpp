
#include "pipeline/batch.hpp"
#include "pipeline/report.hpp"
#include "pipeline/signed.hpp"
#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

constexpr double signed_precision = 1e-9;  // of the candidates, relative to the signal

using SharedSignedProblem = std::shared_ptr<const SignedProblem>;

// On the samples' scale. "logtime" has no band.
struct SignedEstimate {
  Band band;
  SharedSignedProblem problem;  // for the likeliest noise
  Fitted fitted;
  double beta = not_available;
  Notes notes = {};
};

SignedEstimate signed_auto(const SharedSignedProblem& stated, Samples& samples,
                           const Signal& signal, Executor& executor) {
  const SignedSpace& space = *stated->space;
  const auto fit = [&](const auto& trial, const Vector& y, double) {
    return std::make_unique<SignedFit>(trial.problem->automatic->solve(y, executor));
  };
  std::vector<Trial<SignedProblem, SignedFit>> trials;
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
  Band band = summarise_band(pooled, executor);
  if (space.setup.nonneg)
    band.mean = band.mean.max(0.0), band.lower = band.lower.max(0.0),
    band.upper = band.upper.max(0.0);
  const auto& best = trials[0];
  return {band,
          best.problem,
          {space.fit(band.curve), best.level.reported, best.noise, best.level.misfit}};
}

SignedEstimate signed_logtime(const SharedSignedProblem& stated, Samples& samples,
                              const Signal& signal, Executor& executor) {
  const NoiseChoice noise =
      told_noise(stated->reduction, stated->space->noise_priors, samples, signal.kind, executor);
  const SharedSignedProblem problem = problem_for(noise, stated);
  const double level = Projected(problem->reduction, samples).level;
  const auto result = problem->logtime->solve(samples.values, level, signal.beta, executor);
  SignedEstimate found{{result.f, {}, {}, {}},
                       problem,
                       {problem->space->fit(result.curve), level, noise},
                       result.solution.beta};
  if (std::isnan(signal.beta))
    note_search(found.notes, result.solution, result.delta, double(samples.size()), samples.unit);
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
    Report(setup.axis).move_into(result, {});
    return result;
  }

  SignedEstimate found =
      (has_band ? signed_auto : signed_logtime)(recent.get(samples), samples, signal, executor);
  const auto in_unit = [&](const Array& f) { return to_std(f * samples.unit * setup.to_f); };
  result.f = in_unit(found.band.mean), result.beta = found.beta;
  if (has_band) result.lower = in_unit(found.band.lower), result.upper = in_unit(found.band.upper);

  // A given beta says how closely to fit.
  const Checks checks = has_band                  ? checks_of_auto(signal)
                        : std::isnan(signal.beta) ? Checks::loose_fit
                                                  : Checks::none;
  if (checks != Checks::none && setup.axis.x[0] > 0)
    note_swings(found.notes, found.band.mean, setup.scaled_t, setup.axis.x[0]);
  Report(setup.axis, signal, samples, found.problem->reduction, found.fitted, checks)
      .move_into(result, found.notes);
  return result;
}

}  // namespace

InvertPlan::InvertPlan(const Values& s, const std::optional<Values>& t,
                       const InvertOptions& options)
    : setup_(std::make_unique<SignedSetup>(s, t, options)),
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
        const auto problem = problem_for(told_noise(stated->reduction, stated->space->noise_priors,
                                                    samples, signal.kind, executor),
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
