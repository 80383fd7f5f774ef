// The method "auto" for a distribution: candidates, weighed by how well each explains the data.
// docs/model.md describes it.
#pragma once

#include "priors/peaks.hpp"
#include "priors/smooth.hpp"

namespace unlaplace::detail {

// What the smooth candidates need of the bins. It serves any number of signals.
std::vector<SmoothPrior> smooth_priors(const BinGrid& grid, bool has_limit = false);

class DistributionCandidates {
 public:
  // `priors` must outlive this.
  DistributionCandidates(Reduced data, const std::vector<SmoothPrior>& priors, Executor& executor);
  DistributionCandidates(const DistributionCandidates&) = delete;

  FitQuality quality() const { return quality_; }
  // The most probable amplitudes of the likeliest candidate, as `Draw::exact`.
  Vector mode() const;
  // The usual number of draws, times `share`.
  Posterior draw(double share, Executor& executor) const;

 private:
  Reduced data_;
  Peaks peaks_;
  std::vector<Mixture> mixtures_;
  std::vector<SmoothFit> smooth_;
  Array evidence_;  // of the mixtures, and then of the smooth fits
  FitQuality quality_;
};

}  // namespace unlaplace::detail
