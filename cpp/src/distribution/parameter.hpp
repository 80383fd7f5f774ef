// A kernel with a parameter, by Gauss and Newton's method: the model is linearised around a cheap
// first fit, solved as a linear one, and linearised again if that moved it far.
#pragma once

#include "distribution/field.hpp"

namespace unlaplace::detail {

// The closest non-negative fit, over theta too.
struct Pilot {
  explicit Pilot(const Task& task);

  double theta;
  Array times, amplitudes;  // the last time is 0 for the model's limit, if it has one
};

// The signal's derivative by theta is one more fitted column, so theta is drawn with the
// amplitudes.
BinEstimate estimate_parameter(const Task& task, Pilot pilot);

}  // namespace unlaplace::detail
