// A kernel with a parameter, by Gauss and Newton's method: the model is linearised around a cheap
// first fit, solved as a linear one, and linearised again if that moved it far.
#pragma once

#include "distribution/field.hpp"

namespace unlaplace::detail {

// The closest non-negative fit, over theta too.
struct Pilot {
  // From the field's guess, and only as closely as a linearisation needs.
  explicit Pilot(const Task& task);
  // From this theta, until the weighted sum of squares would fall by less than the tolerance.
  Pilot(const Task& task, double guess, double tolerance);

  double theta;
  double misfit;            // that sum, whose weights are the same from any start
  Array times, amplitudes;  // the last time is 0 for the model's limit, if it has one
};

// The signal's derivative by theta is one more fitted column, so theta is drawn with the
// amplitudes.
BinEstimate estimate_parameter(const Task& task, Pilot pilot);

// The likeliest minimum of the misfit over theta, and another if the samples cannot rule it out.
struct Pilots {
  Pilot best;
  std::optional<Pilot> rival = {};
  double rival_probability = 0;
};

// For a misfit that has several minima. `log_prior` is that of theta, up to a constant.
Pilots search_minima(const Task& task, const Values& guesses, double (*log_prior)(double));

// The estimate is that of the best, and its intervals allow for the rival.
BinEstimate estimate_parameter(const Task& task, const Pilots& pilots);

}  // namespace unlaplace::detail
