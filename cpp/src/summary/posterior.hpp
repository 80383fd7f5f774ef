// Weighted draws, and the bands, intervals, peaks and means that are computed from them. Nothing
// here knows how they were drawn.
#pragma once

#include <unlaplace/distribution.hpp>

#include "forward/reported.hpp"
#include "support/executor.hpp"
#include "support/linalg.hpp"

namespace unlaplace::detail {

struct Draw {
  static Draw on_bins(const Vector& amplitudes, Index lines) {
    Draw draw{amplitudes, amplitudes, Vector::Zero(amplitudes.size() + lines)};
    draw.exact.head(amplitudes.size()) = amplitudes;
    return draw;
  }

  Vector amplitudes;  // by bin; a single exponential is shared between two
  Vector snapped;     // the same, with it in the nearer one
  Vector exact;       // on the bins and then on the fine grid, which holds it as it is
  double weight = 0;  // in the estimate
  double band_weight = 0;
};

using Posterior = std::vector<Draw>;

// For a signed f: a mixture of Gaussians at each output time. Either kind of weight sums to 1.
struct SignedPosterior {
  struct Component {
    double weight, band_weight;
    Array mean, deviation;
    Vector curve;  // the transform of the mean, at the nodes
  };
  std::vector<Component> components;
};

// The central 95% of the weighted values that are defined, stretched to hold the estimate, if any.
Interval interval(const Array& values, const Array& weights, double estimate = not_available);

// The value with this share of the weight below it, among those that are defined.
double weighted_quantile(const Array& values, const Array& weights, double share);

// A draw may merge a peak with a neighbour or split it, and so may a repeat of the measurement.
struct Regrouping {
  // The peak's share in each draw: between the estimate's valleys, and between the draw's own.
  Regrouping(const Array& fixed_shares, const Array& own_shares, Array weights,
             Array estimate_weights);
  // Widens the interval of a quantity, which is given in those two ways.
  Interval widen(Interval ends, const Array& fixed, const Array& own) const;

 private:
  Array changes_, weights_, estimate_weights_;
};

// Of each column. NaN where the total is zero.
Array log_means(const Matrix& amplitudes, const Array& log_tau);

// The weights of the draws in the estimate, which lean to the broad ones and sum to 1.
Array estimate_weights(const Posterior& draws);

// Draws in the user's bins, a column for each.
struct BinnedDraws {
  Matrix amplitudes, snapped;
  Array weights;
  Array estimate_weights = {};
  Matrix remainders = {};  // for the intervals; their ripples are no peaks

  // They may dip below zero. To cut that off would raise every sum.
  Matrix with_remainders() const { return amplitudes + remainders; }
};

// Adds the two bands to a result that has its amplitudes, in this `unit` of the draws.
void add_bands(Distribution& result, const BinnedDraws& draws, double unit);

// The peaks of a distribution, by increasing position. With draws they get intervals, and a hump
// that most of the draws lack is no peak.
std::vector<Peak> find_peaks(const Values& amplitude, const Values& tau, Moment moment,
                             const BinnedDraws* draws = nullptr);

// For a result with bands but no draws. The intervals come from the band of the running share.
std::vector<Peak> banded_peaks(const Distribution& result, const Values& tau, Moment moment);

// The first bin and the end of the part of a distribution that each of its peaks covers.
std::vector<std::pair<Index, Index>> peak_spans(const Array& amplitude, const Array& tau,
                                                const std::vector<Peak>& peaks);

struct Band {
  Array mean, lower, upper;
  Vector curve;
};

// An error at t that no longer shrinks once it has begun to grow: what the samples cannot follow at
// one time, they cannot follow later either. `lowest` is the smallest positive s.
Array lasting_error(const std::function<Array(const Array&)>& error, const Array& t, double lowest);

// The estimate of a signed f, and its pointwise 95% band.
Band summarise_band(const SignedPosterior& posterior, Executor& executor);

}  // namespace unlaplace::detail
