// Runs a method on a distribution's problem, and reads its answer in the user's bins and unit.
#pragma once

#include "pipeline/bins.hpp"
#include "pipeline/distribution.hpp"
#include "pipeline/report.hpp"

namespace unlaplace::detail {

inline constexpr double distribution_precision = 1e-7;  // of the candidates, relative to the signal

struct BinEstimate {
  DrawnDistribution result;  // all but what a Report adds
  Fitted fitted;
  double remaining;  // the share of the change that is still to come at the last sample
  Notes notes;
  std::shared_ptr<const BinProblem> problem;  // for the likeliest noise
};

using SharedBinProblem = std::shared_ptr<const BinProblem>;

// `stated` is the problem for the noise as the user gave it.
BinEstimate estimate_auto(const SharedBinProblem& stated, const Samples& samples,
                          std::vector<NoiseChoice> choices, Executor& executor);

// A `beta` of NaN asks for Morozov's rule.
BinEstimate estimate_logtime(const SharedBinProblem& stated, const Samples& samples,
                             const NoiseChoice& noise, double beta, Executor& executor);

}  // namespace unlaplace::detail
