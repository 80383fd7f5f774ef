// A distribution's problem, prepared in three steps: for the axes, for the samples that are used,
// and for their noise.
#pragma once

#include <optional>

#include "logtime/distribution.hpp"
#include "model/axis.hpp"
#include "noise_fit/choose.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {

struct BinSetup {
  // An empty `tau` asks for the default.
  BinSetup(const Values& time, const Values& tau, const DistributionOptions& options);

  Method method;
  std::optional<Index> skip;
  std::unique_ptr<const Model> model;
  Axis axis;
  Values tau;
  Array log_tau, times;  // the latter on the axis's scale
};

struct BinSpace {
  BinSpace(const BinSetup& setup, std::vector<Index> used);

  // From the bins that are seen to all of them.
  Vector spread(const Vector& seen_sizes) const;
  // The signal at every point of the axis. `exact` is as in a Draw, and may stop after the bins.
  Vector fit(const Vector& exact, double constant) const;

  const BinSetup& setup;
  std::vector<Index> used;
  Subspace subspace;
  Array visibility;
  Vector remaining;
  std::vector<Index> seen;  // the bins that the samples see, by increasing time
  BinGrid grid;             // of those
  Array times;              // of those, and then of the fine grid
  Matrix components;        // at those times, in the subspace
  Vector constant;          // likewise, of 1
  std::vector<Matrix> priors;
  SignalPriors noise_priors;
};

struct BinProblem {
  using Space = BinSpace;
  BinProblem(std::shared_ptr<const BinSpace> space, Whitener whitener);

  // All that the method "auto" sees. `y` holds the leading coordinates after the constant's.
  // Decays that only unsteady echoes can see are presumed to be small.
  Reduced reduced(const Vector& y, double height, const NoiseChoice& noise) const;
  // The constant that fits best beside these components, and its error for a noise of 1.
  double constant(const Projection& data, const Vector& exact) const;
  double constant_error() const;
  // The norm of the coordinates of a unit amplitude in one of the user's bins.
  double leverage(Index bin) const;

  std::shared_ptr<const BinSpace> space;
  Reduction reduction;
  Matrix response;
  double constant_response;
  double quietest;  // the least noise of any sample, over the level
  std::optional<DistributionLogTime> logtime;
};

}  // namespace unlaplace::detail
