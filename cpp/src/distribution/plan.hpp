// The plan of `distribution`. Free of Eigen, for the bindings.
#pragma once

#include "forward/reported.hpp"
#include "pipeline/signal.hpp"

namespace unlaplace::detail {

struct BinSetup;
struct BinProblem;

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
  Moment moment() const;
  Contents contents() const;
  // The model's signal for a result's numbers and amplitudes, which may be of other samples.
  Values signal(const Distribution& result) const;
  // As `Plan::discrete`.
  Discrete discrete(const Distribution& result, Index count, Executor& executor) const;

  const BinSetup& setup() const { return *setup_; }
  // Null if the signals share nothing.
  const std::shared_ptr<const BinProblem>& plain() const { return plain_; }

 private:
  std::unique_ptr<const BinSetup> setup_;
  std::shared_ptr<const BinProblem> plain_;
};

}  // namespace unlaplace::detail
