// A distribution of any smooth shape: a Gaussian prior on the logarithm of its amplitudes.
#pragma once

#include <functional>

#include "infer/weights.hpp"
#include "reduce/reduced.hpp"
#include "support/random.hpp"
#include "support/strips.hpp"

namespace unlaplace::detail {

// A field's correlation length in ln tau. A share of its variance may lie in ripples, which are
// shorter by a factor.
struct FieldScales {
  double width, ripples = 0, factor = 1;

  double finest() const { return width / factor; }
};

// F with F F' close to that correlation between the bins, with few columns.
Matrix smooth_features(const Array& log_tau, const FieldScales& scales);

// The density in ln tau, over the total, is knee * softplus(mean + spread * a standard field). So
// it grows like the exponential of the field below the knee, and like the field itself above it.
struct SmoothLink {
  double knee, mean, spread;
};

// A candidate, as far as it depends on the bins alone. A limit is one more bin, with a feature of
// its own.
struct SmoothPrior {
  SmoothPrior(const Array& log_tau, const FieldScales& scales, const SmoothLink& link,
              double log_prior, bool has_limit = false);

  FieldScales scales;
  SmoothLink link;
  double log_prior;
  Strips by_bin, by_feature;  // the features, and their transpose
};

class SmoothFit {
 public:
  SmoothFit(const Reduced& data, const SmoothPrior& prior) : data_(&data), prior_(&prior) {}
  void fit();  // before anything else is asked

  const Vector& amplitudes() const { return amplitudes_; }
  double log_prior() const { return prior_->log_prior; }  // which the evidence includes
  FitQuality quality() const { return quality_; }

  // Visits the amplitudes of `count` draws, by randomise-then-optimise.
  void draw(Antithetic noise, int count, const std::function<void(const Vector&)>& visit) const;

 private:
  const Reduced* data_;
  const SmoothPrior* prior_;
  Vector z_, amplitudes_;
  FitQuality quality_;
};

}  // namespace unlaplace::detail
