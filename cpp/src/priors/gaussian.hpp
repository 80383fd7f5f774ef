// The posterior of a signed f under the families of Gaussian priors.
#pragma once

#include "infer/weights.hpp"
#include "priors/timegrid.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

// One prior's posterior on the grid.
struct GaussianPosterior {
  double weight;
  Array mean, deviation;
  FitQuality quality;
};

struct FamilyPosterior {
  double log_evidence;
  std::vector<GaussianPosterior> members;  // with weights that sum to 1
};

// Weighs their members by adaptive importance sampling. `lowest` is the smallest positive s.
FamilyPosterior weigh_priors(const TimeGrid& grid, const Vector& y, double lowest, bool nonneg,
                             Executor& executor);

}  // namespace unlaplace::detail
