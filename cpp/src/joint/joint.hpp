// Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/joint.hpp>

#include "distribution/plan.hpp"

namespace unlaplace::detail {

struct JointInput {
  const DistributionPlan* plan;  // on the shared bins, times `tau_ratio`
  Signal signal;
  std::string label;
  double tau_ratio;
};

struct JointSolution {
  Joint result;
  // The problem that was solved, whose noise is 1: a row for each coordinate, with a value for each
  // bin, and the result's signal there. They are empty for one measurement, whose result is its
  // own.
  Values kernel, fit;
  Contents contents;
};

// The default, from the ends of each measurement's own, as shared tau.
Values joint_bins(const Values& ends);

JointSolution solve_joint(const std::vector<JointInput>& inputs, const Values& tau,
                          Executor& executor);

}  // namespace unlaplace::detail
