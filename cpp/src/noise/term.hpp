// A noise model is white noise plus a few terms. Each term is one file.
#pragma once

#include "forward/model.hpp"
#include "reduce/whitener.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {

// What a term may depend on, at each of the samples.
struct NoiseContext {
  // Of the samples at these places, among all that have this layout.
  NoiseContext(const Layout& layout, const Places& places);

  // The correlations of an AR(1) process along `position`, which starts afresh in each data set.
  Array forgetting(const Array& position, double length) const;

  Array place, log_x, data_set;
  Array signal;  // as fitted, with a largest magnitude of 1

  double span() const { return place[place.size() - 1] + 1; }
};

struct NoiseSetting {
  bool stated = false;  // the user gave the noise's size or shape
  Recording recording = Recording::sequence;
  bool many_decades = false;  // of x
};

// It has no destructor, like everything static here: threads may still run while a process exits.
class NoiseTerm {
 public:
  // On scales where a step of 1 matters. The first is the logarithm of the term's variance over
  // that of the terms before it.
  using Parameters = std::array<double, 3>;
  struct Range {
    int count;
    Parameters lowest, highest;
    // Each is about the weakest noise of its sort that could show. If none of them makes the data
    // more likely, no stronger one will.
    std::vector<Parameters> starts;
  };

  // The log prior of having the term at all, against white noise.
  explicit NoiseTerm(double usual_log_prior = 0) : usual_log_prior(usual_log_prior) {}
  // Whether such samples can have it.
  virtual bool applies(const NoiseSetting& setting) const { return !setting.stated; }
  // Whether it can also stand for the model's error, where it cannot be noise or is too large.
  virtual bool is_smooth() const { return false; }
  virtual Range range(const NoiseContext& context) const = 0;
  // Adds the term, and returns its largest standard deviation.
  virtual double add(const Parameters& p, const NoiseContext& context,
                     Covariance& covariance) const = 0;
  // What these parameters add to that. `share` is that deviation over the signal.
  virtual double log_prior(const Parameters&, const NoiseContext&, double /*share*/) const {
    return 0;
  }
  // The width in ln tau of the broadest ripple in a distribution that the term could mimic.
  virtual double mimics(const Parameters&) const { return 0; }
  virtual std::string describe(const Parameters& p, double share) const = 0;

  const double usual_log_prior;
};

// Of the signal: a slow error that an instrument may well have. A larger one is ever more likely
// the model's. More passes more wrong models off as noise, and less warns of more mere drift.
inline TUNED(usual_drift, 0.01);

// One file defines each.
const NoiseTerm& counting_noise();
const NoiseTerm& relative_noise();
const NoiseTerm& correlated_noise();
const NoiseTerm& wandering_gain();
const NoiseTerm& joined_curves();
const NoiseTerm& unsteady_echoes();

// All of them, in the order in which they are added.
std::vector<const NoiseTerm*> noise_terms();

}  // namespace unlaplace::detail
