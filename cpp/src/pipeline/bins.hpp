// A distribution's problem, prepared in three steps: for the axes, for the samples that are used,
// and for their noise.
#pragma once

#include "forward/forward.hpp"
#include "logtime/tasks.hpp"
#include "noise/choose.hpp"
#include "pipeline/samples.hpp"
#include "priors/smooth.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::detail {

struct BinSetup : Forward {
  // An empty `bins` asks for the default.
  BinSetup(const Values& time, const Values& bins, const DistributionOptions& options)
      : BinSetup(make_forward({time, bins, options}), options) {}
  BinSetup(Forward forward, const DistributionOptions& options)
      : Forward(std::move(forward)),
        method(options.method),
        skip(starts.empty() ? options.skip : options.skip.value_or(0)),
        kept(places_between(0, axis.size())),
        log_tau(view(tau).array().log()),
        times(Forward::times()) {
    if (options.duration) duration = *options.duration / axis.unit;
    afterpulse_time = options.afterpulse_time ? *options.afterpulse_time / axis.unit
                                              : 10 * axis.lowest * (axis.lowest < 1e-4);
    Places from = starts.empty() ? Places{0} : starts;
    for (; !from.empty(); from.pop_back())
      kept.erase(kept.begin() + from.back(), kept.begin() + from.back() + skip.value_or(0));
  }

  // What a peak's part of the sum of amplitude times tau means.
  Moment moment() const {
    const bool modulus =
        rheometry.test == Rheometry::relaxation || rheometry.test == Rheometry::sweep;
    return model->has_lifetimes() ? Moment::intensity : modulus ? Moment::viscosity : Moment::none;
  }

  Method method;
  std::optional<int> skip;
  Places kept;                     // on the axis, after skipping
  Array log_tau, times;            // the latter on the axis's scale
  std::optional<double> duration;  // likewise
  double afterpulse_time;          // likewise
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

  const BinSetup& setup;
  std::shared_ptr<const Model> model;
  std::vector<Index> used;
  Subspace subspace;
  Array visibility;
  Vector remaining;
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

struct BinProblem {
  using Space = BinSpace;
  BinProblem(std::shared_ptr<const BinSpace> space, Whitener whitener);

  // Of each bin. Decays that only unsteady echoes can see are presumed to be small.
  Array visibility(const NoiseChoice& noise) const;
  // All that the method "auto" sees. `y` holds the leading coordinates after the fitted columns'.
  Reduced reduced(const Vector& y, double height, const NoiseChoice& noise) const;
  // Adds a coordinate for each parameter, which keeps it to where the model is linear. A shift and
  // scattered light, for one, differ only in the second order.
  void restrain(Reduced& data, const Vector& values, double level) const;
  // Under their flat prior, and a noise of this level.
  Coefficients coefficients(const Projection& data, double level) const;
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
