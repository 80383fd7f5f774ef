// Proposes the few noise models that could explain a signal. A method's own evidence then weighs
// them, since it knows more of the signal than the wide prior here does.
#pragma once

#include "noise/likelihood.hpp"
#include "noise/term.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

// What depends on the axis alone.
struct SignalPriors {
  SignalPrior wide;
  // With no decay that only the first few samples see. What it cannot explain there is either a
  // fast decay or unsteady echoes.
  std::optional<SignalPrior> slow = {};
  // With no peak narrower than a few decades, where the samples span very many. What it cannot
  // explain is either a comb of peaks or noise that is correlated in ln t.
  std::optional<SignalPrior> broad = {};
};

// For a model whose bins lie at these times.
SignalPriors priors_for_noise(const Subspace& space, const Model& model, const Array& bins);

struct NoiseQuestion {
  const Subspace& space;
  const SignalPriors& priors;
  const Vector& values;
  Array variance;  // the stated shape, or ones
  double level;    // as stated, or as estimated for white noise
  bool stated;     // then only unsteady echoes and outliers are looked for
  NoiseKind kind;
  bool counts = false;  // of photons, whatever the kernel
};

struct NoiseChoice {
  bool is_modelled() const { return covariance.variance.size(); }
  bool has_error() const { return own_sigma.size(); }
  bool starts_with(const NoiseTerm& term) const { return first_term == &term; }

  Covariance covariance;  // over the square of the level; if empty, it has the stated shape
  double level = 0;
  double log_prior = 0;
  std::string terms = {};  // in words; empty if there are none
  const NoiseTerm* first_term = nullptr;
  std::vector<Index> outliers = {};
  Array steady_sigma = {};  // if the first echoes are unsteady: each sample's noise without that
  Index first_steady = 0;   // the first sample that they leave nearly as good as the rest
  Array own_sigma = {};     // if some term is the model's error: each sample's noise without that
  double finest = 0;        // in ln tau; a finer ripple is presumed to be this noise
};

// The likeliest first.
std::vector<NoiseChoice> choose_noise(const NoiseQuestion& question, Executor& executor);

// Noise to add to the samples, so that none of them is known far better than the rest.
//
// In the tail of a photon count most samples are exactly zero, and under relative noise they may
// be next to nothing. No Gaussian describes those: a fit would give them all the weight, and call
// a single count an outlier. This noise sets a floor under theirs. It lies outside the subspace,
// so it does not move the fit. `level` is that of white noise.
struct Dither {
  Vector noise;
  double deviation;
};
Dither dither(const Subspace& space, const Vector& values, double level);

}  // namespace unlaplace::detail
