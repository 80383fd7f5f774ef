// One noise model with its parameters, and the search for the best of them.
#pragma once

#include "noise/likelihood.hpp"
#include "noise/term.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

struct NoiseModel {
  struct Term {
    const NoiseTerm* kind;
    NoiseTerm::Parameters parameters;
    bool is_error = false;  // of the model, and no noise
  };
  // Its variance grows by the square of its distance from the fit, so that it counts for nothing.
  struct Outlier {
    Index place;
    double score;
  };

  bool has(const NoiseTerm& kind) const;
  Places outlier_places() const;  // sorted
  // Over the square of the level. `variance` is that of the white part, and `sizes` gets each
  // term's largest standard deviation.
  Covariance covariance(const NoiseContext& context, const Array& variance, Values& sizes) const;

  std::vector<Term> terms;
  std::vector<Outlier> outliers;
  double log_prior = 0;
  NoiseLikelihood::Fit fit = {};
  Vector shape = {};  // the signal that the terms follow, along the prior's directions

  double score() const { return fit.log_likelihood + log_prior; }
};

// Scores and improves noise models for one signal.
class NoiseSearch {
 public:
  // `variance` is the stated shape of the white part, at all samples.
  NoiseSearch(const SignalPrior& prior, const Vector& values, const Array& variance,
              const NoiseLevel& level, const NoiseSetting& setting, Executor& executor);

  // Scores a first model, which is by default white noise.
  NoiseModel start(NoiseModel model = {});
  // Under this search's prior.
  NoiseModel rescored(NoiseModel model);
  // With one more term at its best start, or at `strength` if that is given.
  NoiseModel with(const NoiseModel& model, const NoiseTerm& kind,
                  std::optional<double> strength = {});
  NoiseModel without(NoiseModel model, std::size_t term);
  // With its outliers found afresh.
  NoiseModel with_outliers(NoiseModel model);
  // With the best parameters, and with terms that follow its own fit.
  NoiseModel refined(NoiseModel model);

 private:
  void enter(const NoiseModel& model);
  void score(NoiseModel& model, bool with_scores = false);
  void climb(NoiseModel& model, std::size_t term, int parameter);

  const SignalPrior& prior_;
  NoiseLikelihood likelihood_;
  Array variance_;
  NoiseContext context_;
  NoiseSetting setting_;
  double height_ = 1;
  Executor& executor_;
};

// Whether a sample that is z standard deviations off is more likely one more outlier than not,
// where there are `found` among `count` samples.
bool is_outlier(double z, std::size_t found, double count);

}  // namespace unlaplace::detail
