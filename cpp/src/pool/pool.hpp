// A batch whose rows resemble one another is the best prior for each of them. docs/batches.md has
// the method. Free of Eigen, for the bindings.
#pragma once

#include "distribution/plan.hpp"

namespace unlaplace::detail {

inline constexpr double golden = 0.6180339887498949;  // its multiples spread evenly, modulo 1

// The rows to learn from, among `count` of this many samples. With each row's `light`, which is the
// sum of its counts, the brighter ones are the likelier: most pixels may be dark.
Places pool_sample(Index count, Index samples, const Values& light = {});

// The prior, as plain numbers that can travel to another process. It is empty if these rows are too
// few or too faint to tell one.
std::vector<Values> learn_pool(const DistributionPlan& plan, const std::vector<Signal>& sample,
                               Executor& executor);

// The mean of some rows' whitened residuals under a prior. Rows that have moved away from that
// prior are drawn back toward it, too little for any one of them to show, but all in the same way.
struct MeanResidual {
  bool differs_from(const MeanResidual& other) const;

  Values mean;
  double count = 0;
  double variance = 0;  // of one sample of one row
};

class PoolSolver;

class Pool {
 public:
  // The plan must outlive this.
  Pool(const DistributionPlan& plan, const std::vector<Values>& prior, Executor& executor);
  ~Pool();

  Index samples() const { return plan_.samples(); }
  // The shape of the noise's covariance, row by row and in the caller's order, if the batch found
  // it correlated and a row is too short to find that alone. Otherwise it is empty.
  Values covariance() const;
  MeanResidual mean_residual(const std::vector<Signal>& signals, Executor& executor) const;
  // As the plan's, but only the rows that `auto` solves have their peaks yet. A row's result does
  // not depend on the others here.
  Batch<Distribution> solve(const std::vector<Signal>& signals, Executor& executor) const;

 private:
  const DistributionPlan& plan_;
  std::unique_ptr<const PoolSolver> solver_;
};

}  // namespace unlaplace::detail
