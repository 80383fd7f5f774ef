// Runs a method under each noise model that could explain a signal, and weighs them.
#pragma once

#include <memory>

#include "pipeline/level.hpp"

namespace unlaplace::detail {

// The noise models for these samples, the likeliest first. It may dither them. `stated` is the
// reduction for the noise as the user gave it. Below `precision` there is no noise to model.
std::vector<NoiseChoice> propose_noise(const Reduction& stated, const SignalPriors& priors,
                                       Samples& samples, NoiseKind kind, Recording recording,
                                       double precision, Executor& executor);

// For "logtime", which takes the noise to be white unless it is told another kind.
inline NoiseChoice told_noise(const Reduction& stated, const SignalPriors& priors, Samples& samples,
                              NoiseKind kind, Executor& executor) {
  if (kind == NoiseKind::automatic || kind == NoiseKind::white) return {};
  return propose_noise(stated, priors, samples, kind, Recording::sequence, 0, executor)[0];
}

// A method's fit under one noise model.
template <class Problem, class Fit>
struct NoiseTrial {
  NoiseChoice noise;
  std::shared_ptr<const Problem> problem;
  std::unique_ptr<Fit> fit = {};
  SettledLevel level = {};
  double weight = 0, band_weight = 0;
};

template <class Problem>
std::shared_ptr<const Problem> problem_for(const NoiseChoice& noise,
                                           const std::shared_ptr<const Problem>& stated) {
  return noise.whitener.is_identity() ? stated
                                      : std::make_shared<Problem>(stated->space, noise.whitener);
}

// The trials that carry any weight, the heaviest first. fit(trial, y, level) returns a pointer to
// something with a quality().
template <class Fit, class Problem, class Call>
std::vector<NoiseTrial<Problem, Fit>> weigh_noise(std::vector<NoiseChoice> choices,
                                                  const std::shared_ptr<const Problem>& stated,
                                                  const Samples& samples, double precision,
                                                  Call fit) {
  // Evidence is overconfident when no model is the truth, so for the band it counts with this
  // power.
  constexpr double band_tempering = 0.7, negligible = 0.02;
  std::vector<NoiseTrial<Problem, Fit>> trials;
  for (NoiseChoice& choice : choices) {
    auto problem = problem_for(choice, stated);
    auto& trial =
        trials.emplace_back(NoiseTrial<Problem, Fit>{std::move(choice), std::move(problem)});
    trial.level = settle_level(trial.problem->reduction, samples, trial.noise, precision,
                               [&](const Vector& y, double level) {
                                 return (trial.fit = fit(trial, y, level))->quality();
                               });
  }
  // A model that explains a misfit as noise gives the better intervals, but the user must still
  // hear of the misfit.
  const auto unwidened = [](const auto& trial) {
    return trial.level.log_evidence + trial.noise.log_prior;
  };
  const double misfit = std::max_element(trials.begin(), trials.end(), [&](auto& a, auto& b) {
                          return unwidened(a) < unwidened(b);
                        })->level.misfit;
  const auto evidence = [&](const auto& trial) {
    return unwidened(trial) - trial.level.widening_cost;
  };
  std::stable_sort(trials.begin(), trials.end(),
                   [&](const auto& a, const auto& b) { return evidence(a) > evidence(b); });
  trials[0].level.misfit = std::max(trials[0].level.misfit, misfit);
  double total = 0, band_total = 0;
  for (auto& trial : trials) {
    const double odds = &trial == &trials[0] ? 0 : evidence(trial) - evidence(trials[0]);
    // Fading to nothing, so that no result jumps where a model drops out.
    trial.band_weight = std::fmax(std::exp(band_tempering * odds) - negligible, 0);
    trial.weight = trial.band_weight > 0 ? std::exp(odds) : 0;
    total += trial.weight, band_total += trial.band_weight;
  }
  while (trials.back().weight == 0) trials.pop_back();
  for (auto& trial : trials) trial.weight /= total, trial.band_weight /= band_total;
  return trials;
}

}  // namespace unlaplace::detail
