#pragma once

#include "distribution/field.hpp"
#include "distribution/plan.hpp"

namespace unlaplace::detail {

// One signal through every stage.
struct Solved {
  Solved(const BinSetup& setup, const Signal& signal, RecentProblems<BinProblem>& recent,
         Executor& executor);
  // By itself.
  Solved(const DistributionPlan& plan, const Signal& signal, Executor& executor);

  BinEstimate estimate;  // only its report, if the signal is zero
  Distribution result;
};

}  // namespace unlaplace::detail
