// A row that the pooled prior does not explain, under a prior that presumes next to nothing. It
// keeps what the batch has shown of the noise, and so takes a twentieth of the time of `auto`.
#pragma once

#include "pool/rows.hpp"

namespace unlaplace::detail {

struct RareFit : RowFit {
  Matrix states;  // their mean, and then the draws
  Array thetas;   // likewise
  Places outliers;
  bool misfits;  // then the noise of the draws was raised to match
};

class RareRows {
 public:
  // All must outlive this.
  RareRows(const PoolModel& model, const PoolPrior& prior, const PoolRows& rows);

  // None if it is better left to `auto`. The search starts from the pooled fit.
  std::optional<RareFit> solve(const PoolRow& row, const RowPosterior& start) const;

 private:
  struct Linear;
  Linear linearise(const PoolRow& row, const RareFit& near, Index node) const;
  std::optional<Index> find_spike(const Linear& linear, const Vector& residual,
                                  double variance) const;

  const PoolModel& model_;
  const PoolPrior& prior_;
  const PoolRows& rows_;
  Array sizes_;  // the prior's scale for the bins and the limit, over the signal's height
  // Standard normal numbers for each pair of draws, the same for every row.
  Matrix sample_noise_, prior_noise_;
};

}  // namespace unlaplace::detail
