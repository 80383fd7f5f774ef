// Runs a method on a distribution's problem, and reads its answer in the user's bins and unit.
#pragma once

#include "pipeline/bins.hpp"
#include "pipeline/report.hpp"

namespace unlaplace::detail {

struct BinEstimate {
  Distribution result;  // all but what a Report adds
  Fitted fitted;
  double remaining;  // the share of the change that is still to come at the last sample
  Notes notes;
};

BinEstimate estimate_auto(const BinProblem& problem, const Samples& samples, Executor& executor);

// A `beta` of NaN asks for Morozov's rule.
BinEstimate estimate_logtime(const BinProblem& problem, const Samples& samples, double beta,
                             Executor& executor);

}  // namespace unlaplace::detail
