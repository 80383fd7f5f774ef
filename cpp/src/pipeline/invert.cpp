#include "pipeline/invert.hpp"

#include "pipeline/batch.hpp"
#include "pipeline/level.hpp"
#include "pipeline/report.hpp"
#include "pipeline/signed.hpp"
#include "summary/band.hpp"
#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

constexpr double signed_precision = 1e-9;  // of the candidates, relative to the signal

// On the samples' scale. "logtime" has no band.
struct SignedEstimate {
  Band band;
  double level;
  double beta = not_available;
  Notes notes = {};
};

SignedEstimate signed_auto(const SignedProblem& problem, const Samples& samples,
                           Executor& executor) {
  SignedFit fit;
  const auto [noise, level] =
      settle_level(problem.reduction, samples, signed_precision, [&](const Vector& y, double) {
        return (fit = problem.automatic->solve(y, executor)).quality;
      });
  Band band = summarise_band(fit.posterior, executor);
  for (Array* values : {&band.mean, &band.lower, &band.upper}) {
    *values *= level;
    if (problem.space->setup.nonneg) *values = values->max(0.0);
  }
  band.curve *= level;
  return {std::move(band), noise};
}

SignedEstimate signed_logtime(const SignedProblem& problem, const Samples& samples, double beta,
                              Executor& executor) {
  const double level = Projected(problem.reduction, samples).level;
  const auto result = problem.logtime->solve(samples.values, level, beta, executor);
  SignedEstimate found{{result.f, {}, {}, result.curve}, level, result.solution.beta};
  if (std::isnan(beta)) note_search(found.notes, result.solution, result.delta, samples.unit);
  return found;
}

Inversion solve_inversion(const SignedSetup& setup, const Signal& signal,
                          RecentProblems<SignedProblem>& recent, Executor& executor) {
  const Samples samples(setup.axis, signal, "g", 0);
  const bool has_band = setup.method == Method::automatic;
  Inversion result;
  if (samples.unit == 0) {
    result.f.resize(setup.t.size());
    if (has_band) result.lower = result.upper = result.f;
    Report(setup.axis).move_into(result, {});
    return result;
  }

  const auto problem = recent.get(samples);
  SignedEstimate found = has_band ? signed_auto(*problem, samples, executor)
                                  : signed_logtime(*problem, samples, signal.beta, executor);
  const auto in_unit = [&](const Array& f) { return to_std(f * samples.unit * setup.to_f); };
  result.f = in_unit(found.band.mean), result.beta = found.beta;
  if (has_band) result.lower = in_unit(found.band.lower), result.upper = in_unit(found.band.upper);

  // A given beta says how closely to fit.
  const Checks checks = has_band                  ? Checks::close_fit
                        : std::isnan(signal.beta) ? Checks::loose_fit
                                                  : Checks::none;
  if (checks != Checks::none && setup.axis.x[0] > 0)
    note_swings(found.notes, found.band.mean, setup.scaled_t, setup.axis.x[0]);
  const Fitted fitted{problem->space->fit(found.band.curve), found.level};
  Report(setup.axis, signal, samples, problem->reduction, fitted, checks)
      .move_into(result, found.notes);
  return result;
}

}  // namespace

InvertPlan::InvertPlan(const Values& s, const std::optional<Values>& t,
                       const InvertOptions& options)
    : setup_(std::make_unique<SignedSetup>(s, t, options)),
      plain_(std::make_shared<SignedProblem>(
          std::make_shared<SignedSpace>(*setup_, places_from(setup_->axis, 0)), Whitener())) {}

InvertPlan::~InvertPlan() = default;

const Values& InvertPlan::t() const { return setup_->t; }
Index InvertPlan::samples() const { return setup_->axis.size(); }

Batch<Inversion> InvertPlan::solve(const std::vector<Signal>& signals, Executor& executor) const {
  return solve_batch<Inversion>(signals, plain_, executor, [&](const Signal& signal, auto& recent) {
    return solve_inversion(*setup_, signal, recent, executor);
  });
}

Batch<double> InvertPlan::relative_noise(const std::vector<Signal>& signals,
                                         Executor& executor) const {
  require(setup_->method == Method::logtime, "only logtime has a beta");
  return solve_batch<double>(signals, plain_, executor, [&](const Signal& signal, auto& recent) {
    const Samples samples(setup_->axis, signal, "g", 0);
    if (samples.unit == 0) return 0.0;
    const auto problem = recent.get(samples);
    return problem->logtime->relative_noise(samples.values,
                                            Projected(problem->reduction, samples).level);
  });
}

double transform_noise(const Values& x, const Values& values) {
  require(values.size() == x.size(), "lengths differ");
  const Subspace space(view(Axis(x, "s").x), *decay_model(false));
  const Reduction reduction(space, Whitener());
  return reduction.white_level(reduction.project(view(values)));
}

}  // namespace unlaplace::detail
