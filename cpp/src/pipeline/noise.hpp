// Runs a method under each noise model that could explain a signal, settles the level of that
// noise as the fit bears it out, and weighs the models.
#pragma once

#include "infer/weights.hpp"
#include "noise/choose.hpp"
#include "pipeline/samples.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {

// Samples in a reduction's coordinates, with the first guess at their noise.
struct Projected : Projection {
  Projected(const Reduction& reduction, const Samples& samples);

  // How many coordinates stand out of the noise, which is about how many parameters a fit settles.
  double clear_directions() const {
    return double((coordinates.array().abs() > 3 * level).count());
  }

  double level;
  bool stated;
  std::optional<double> imaginary_level;
};

// Those of `data`, the projection of these values, in which a signal of their size could show. They
// are in units of the level, and rounded so that no change of unit moves them.
Vector leading_coordinates(const Reduction& reduction, const Vector& values, const Projection& data,
                           double level);

struct SettledLevel {
  double reported;
  double used;          // by the last fit
  double log_evidence;  // of the samples, comparable between noise models
  // Whether the best sum of components of either sign fits better than chance allows.
  bool misfit = false;
  double widening_cost = 0;  // in log evidence, of the higher level that a misfit calls for
};

// Calls fit(coordinates / level, level) until the residual agrees with the level. The fit is
// trusted only to `precision` times the signal's norm, so exact data count as having that much
// noise. A stated noise gives way if the residual is far above it.
SettledLevel settle_level(const Reduction& reduction, const Samples& samples,
                          const NoiseChoice& noise, double precision,
                          const std::function<FitQuality(const Vector&, double)>& fit);

// A weight that is not worth any draws. A higher one saves time, and thins the band's tails.
inline TUNED(noise_faint, 0.015);

// The noise models for these samples, the likeliest first. It may dither them. `stated` is the
// reduction for the noise as the user gave it. Below `precision` there is no noise to model.
std::vector<NoiseChoice> propose_noise(const Reduction& stated, const SignalPriors& priors,
                                       Samples& samples, NoiseKind kind, double precision,
                                       Executor& executor);

// For "logtime", which takes the noise to be white unless it is told another kind.
inline NoiseChoice requested_noise(const Reduction& stated, const SignalPriors& priors,
                                   Samples& samples, NoiseKind kind, Executor& executor) {
  if (kind == NoiseKind::automatic || kind == NoiseKind::white) return {};
  return propose_noise(stated, priors, samples, kind, 0, executor)[0];
}

// A method's fit under one noise model.
template <class Problem, class Fit>
struct Trial {
  NoiseChoice noise;
  std::shared_ptr<const Problem> problem;
  const Samples* samples = nullptr;
  std::unique_ptr<Fit> fit = {};
  SettledLevel level = {};
  double weight = 0, band_weight = 0;
  std::size_t source = 0;  // for the caller, since weighing sorts them
};

template <class Problem>
std::shared_ptr<const Problem> problem_for(const NoiseChoice& noise,
                                           const std::shared_ptr<const Problem>& stated) {
  return noise.is_modelled() ? std::make_shared<Problem>(stated->space, Whitener(noise.covariance))
                             : stated;
}

// fit(trial, y, level) returns a pointer to something with a quality().
template <class Fit, class Problem, class Call>
Trial<Problem, Fit> try_noise(NoiseChoice noise, const std::shared_ptr<const Problem>& stated,
                              const Samples& samples, double precision, Call fit) {
  Trial<Problem, Fit> trial{{}, problem_for(noise, stated), &samples};
  trial.noise = std::move(noise);
  trial.level = settle_level(
      trial.problem->reduction, samples, trial.noise, precision,
      [&](const Vector& y, double level) { return (trial.fit = fit(trial, y, level))->quality(); });
  return trial;
}

// Keeps the trials that carry any weight, the heaviest first.
template <class Trial>
void weigh_trials(std::vector<Trial>& trials) {
  Array unwidened(trials.size()), evidence = unwidened;
  for (Index i = 0; i < evidence.size(); ++i) {
    unwidened[i] = std::fmax(trials[i].level.log_evidence + trials[i].noise.log_prior, -1e300);
    evidence[i] = unwidened[i] - trials[i].level.widening_cost;
  }
  const Weights weights = Weights(evidence, {1, 1}).fade(noise_faint);
  Index likeliest;
  unwidened.maxCoeff(&likeliest);
  const bool misfit = trials[likeliest].level.misfit || trials[likeliest].noise.has_error();
  std::vector<Trial> kept;
  for (Index i : sorting(to_std(-evidence))) {
    trials[i].weight = weights.estimate[i];
    trials[i].band_weight = weights.band[i];
    if (weights.band[i] > 0) kept.push_back(std::move(trials[i]));
  }
  // A model that explains a misfit as noise gives the better intervals, but the user must still
  // hear of the misfit.
  kept[0].level.misfit |= misfit || kept[0].noise.has_error();
  trials = std::move(kept);
}

}  // namespace unlaplace::detail
