// A distribution's problem, prepared for the samples that are used, and then for their noise.
#pragma once

#include <optional>

#include "bayes/smooth.hpp"
#include "logtime/distribution.hpp"
#include "noise_fit/choose.hpp"
#include "pipeline/setup.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {

struct BinSpace {
  BinSpace(const BinSetup& setup, std::vector<Index> used);

  // From the bins that are seen to all of them.
  Vector spread(const Vector& seen_sizes) const;
  // The signal at every point of the axis. `exact` is as in a Draw, and may stop after the bins.
  Vector fit(const Vector& exact, const Vector& constants) const;

  const BinSetup& setup;
  std::vector<Index> used;
  Subspace subspace;
  Array visibility;
  Vector remaining;
  std::vector<Index> seen;  // the bins that the samples see, by increasing time
  BinGrid grid;             // of those
  Array times;              // of those, and then of the fine grid
  Matrix components;        // at those times, in the subspace
  Matrix nuisance;          // likewise
  Array heights;            // of the components in the bins that are seen, if the model has any
  std::vector<SmoothPrior> priors;
  SignalPriors noise_priors;
};

struct BinProblem {
  using Space = BinSpace;
  BinProblem(std::shared_ptr<const BinSpace> space, Whitener whitener);

  // All that the method "auto" sees. `y` holds the leading coordinates after the nuisance columns'.
  // Decays that only unsteady echoes can see are presumed to be small.
  Reduced reduced(const Vector& y, double height, const NoiseChoice& noise) const;
  // The nuisance columns' best coefficients beside these components, and the first one's error for
  // a noise of 1.
  Vector constants(const Projection& data, const Vector& exact) const;
  double constant_error() const;
  // The norm of the coordinates of a unit amplitude in each of these bins of the user's.
  Array leverages(const std::vector<Index>& bins) const;

  std::shared_ptr<const BinSpace> space;
  Reduction reduction;
  Matrix response;
  Matrix nuisance_response;  // upper triangular
  double quietest;           // the least noise of any sample, over the level
  std::optional<DistributionLogTime> logtime;
};

}  // namespace unlaplace::detail
