// Estimates and intervals from the draws of a distribution.
#pragma once

#include <unlaplace/distribution.hpp>

#include "summary/posterior.hpp"

namespace unlaplace::detail {

// The central 95% of the weighted values that are defined, stretched to hold the estimate, if any.
Interval interval(const Array& values, const Array& weights, double estimate = not_available);

// Of each column. NaN where the total is zero.
Array log_means(const Matrix& amplitudes, const Array& log_tau);

// The weights of the draws in the estimate, which lean to the broad ones and sum to 1.
Array estimate_weights(const Posterior& draws);

// Draws in the user's bins, a column for each.
struct BinnedDraws {
  Matrix amplitudes, snapped;
  Array weights;
  Matrix coefficients;  // of the model's columns
};

// Adds the bands and intervals to a result that has its amplitude, total and log-mean, in
// this `unit` of the draws.
void add_intervals(Distribution& result, const BinnedDraws& draws, const Array& log_tau,
                   double unit);

}  // namespace unlaplace::detail
