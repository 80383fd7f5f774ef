// A distribution's problem, prepared in three steps: for the axes, for the samples that are used,
// and for their noise.
#pragma once

#include "distribution/quantity.hpp"
#include "logtime/tasks.hpp"
#include "noise/choose.hpp"
#include "pipeline/samples.hpp"
#include "priors/smooth.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::detail {

struct BinSetup : Forward {
  BinSetup(Forward forward, const DistributionOptions& options);

  Contents contents() const;
  // Puts NaN in the sorted samples that lie outside the window, or that the field leaves out.
  void leave_out(Array& y) const;

  Method method;
  std::optional<int> skip;
  Places inside;         // on the axis: those in the window
  Places kept;           // and of those, the ones that are not skipped
  Array log_tau, times;  // the latter on the axis's scale
  Quantities quantities;
};

// What one signal leads its field to expect, beyond the usual prior. All is on the samples' scale.
struct Expectations {
  double slowest = INFINITY;  // the estimate presumes that slower bins hold little
  double unseen = 1;        // the total may be this many times what shows, if most was over by then
  bool hidden_part = true;  // the intervals allow for one that is too fast for the samples
  double constant = 0, constant_spread = INFINITY;  // the Gaussian prior of the model's constant
};

struct BinSpace {
  using Setup = BinSetup;
  // By default, for the setup's own model.
  BinSpace(const BinSetup& setup, Places used, std::shared_ptr<const Model> other = {});

  // From the bins that are seen to all of them.
  Vector spread(const Vector& seen_sizes) const;
  // The signal at every point of the axis. `exact` is as in a Draw; for "logtime" it has only the
  // bins.
  Vector fit(Vector exact, const Vector& coefficients) const;
  // The model's constant, from each column of its coefficients.
  Array constants_of(const Matrix& all) const {
    if (all.rows() > Index(model->theta_scale > 0)) return all.row(0);
    return Array::Zero(all.cols());
  }
  double limit_of(const Vector& exact) const { return limit_height > 0 ? exact.tail(1)[0] : 0; }

  const BinSetup& setup;
  std::shared_ptr<const Model> model;
  std::vector<Index> used;
  Subspace subspace;
  Array visibility;
  Array remaining;
  std::vector<Index> seen;  // the bins that the samples see, by increasing time
  BinGrid grid;             // of those
  Array times;              // of those, then of the fine grid, and then the hidden one
  Matrix components;        // at those times, in the subspace
  Matrix columns;           // likewise
  Array heights;            // of the components in the bins that are seen, if the model has any
  double hidden_time = 0;
  // 0 if there is no limit; otherwise that takes the place of the hidden line.
  double limit_height = 0;
  Matrix remainder;  // its features, on the bins that are seen
  std::vector<SmoothPrior> priors;
  SignalPriors noise_priors;
};

// The coefficients of the model's columns, given the amplitudes: their mean is affine in those, and
// they scatter by `spread` times standard normal numbers.
struct Coefficients {
  Vector at(const Vector& exact) const {
    return mean - product(gain.leftCols(exact.size()), exact);
  }

  Vector mean;
  Matrix gain, spread;
};

// Priors of those coefficients c: `weights` c - `centres` is standard normal.
struct Restraints {
  Matrix weights;
  Vector centres;
};

struct BinProblem {
  using Space = BinSpace;
  BinProblem(std::shared_ptr<const BinSpace> space, Whitener whitener);

  // Of each bin. Decays that only unsteady echoes can see are presumed to be small.
  Array visibility(const NoiseChoice& noise, const Expectations& expected) const;
  // All that the method "auto" sees. `y` holds the leading coordinates after the fitted columns'.
  Reduced reduced(const Vector& y, double height, const NoiseChoice& noise,
                  const Expectations& expected) const;
  // One for an expected constant, and one that keeps a parameter to where the model is linear. A
  // shift and scattered light, for one, differ only in the second order.
  Restraints restraints(double level, const Expectations& expected) const;
  // Adds a coordinate for each of those.
  void restrain(Reduced& data, const Vector& values, double level,
                const Expectations& expected) const;
  // Under their flat prior, and a noise of this level.
  Coefficients coefficients(const Projection& data, double level) const;
  Coefficients coefficients(const Vector& values, double level) const {
    return coefficients(reduction.project(values), level);
  }
  // The norm of the coordinates of a unit amplitude in each of these bins of the user's.
  Array leverages(const std::vector<Index>& bins) const;

  std::shared_ptr<const BinSpace> space;
  Reduction reduction;
  Matrix response;
  Matrix column_inverse;  // from the first coordinates to those coefficients
  double quietest;        // the least noise of any sample, over the level
  std::optional<DistributionLogTime> logtime;
};

using SharedBinProblem = std::shared_ptr<const BinProblem>;

// For a model that serves only this signal, with its noise as stated.
SharedBinProblem prepare(const BinSetup& setup, std::shared_ptr<const Model> model,
                         const Samples& samples);

}  // namespace unlaplace::detail
