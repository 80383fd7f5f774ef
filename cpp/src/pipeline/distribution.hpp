// Takes signals through every stage, to a Distribution. Free of Eigen, for the bindings.
#pragma once

#include <memory>
#include <unlaplace/distribution.hpp>

#include "pipeline/signal.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

struct BinSetup;
struct BinProblem;

// Everything that depends on the axes alone. It never changes, so threads may share it.
class DistributionPlan {
 public:
  // An empty `tau` asks for the default. The options' noise is not used: it comes with each signal.
  DistributionPlan(const Values& time, const Values& tau, const DistributionOptions& options);
  ~DistributionPlan();

  const Values& tau() const;
  Index samples() const;
  // The results leave out what the caller has: tau, time, kernel, method, and the signal unless its
  // signs were restored. For "logtime" they leave out the peaks, which cost as much as the fit.
  Batch<Distribution> solve(const std::vector<Signal>& signals, Executor& executor) const;
  const char* kernel() const;

 private:
  std::unique_ptr<const BinSetup> setup_;
  std::shared_ptr<const BinProblem> plain_;
};

}  // namespace unlaplace::detail
