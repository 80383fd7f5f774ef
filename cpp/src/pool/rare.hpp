// A row that the pooled prior does not explain, under a prior that presumes next to nothing. It
// keeps what the batch has shown of the noise, and so takes a small part of the time of `auto`.
#pragma once

#include "pool/linear.hpp"

namespace unlaplace::detail {

struct RareFit : RowFit {
  Matrix states;  // the estimate, and then the draws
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
  // `usual` is the centre of theta's prior.
  LinearRow linearise(const PoolRow& row, const RareFit& near, Index node, double usual) const;
  // `rise` is the noise over that which `linear` took.
  void draw(LinearRow& linear, double rise, RareFit& found) const;
  LinearRow::Point smoothed(LinearRow& linear, const LinearRow::Point& sparse,
                            const Matrix& penalty, const Vector& pull, double rise) const;
  double confined(double theta) const;

  const PoolModel& model_;
  const PoolPrior& prior_;
  const PoolRows& rows_;
  Array sizes_;  // the prior's scale for the bins and the limit, over the signal's height
  Matrix blur_;  // from amplitudes to their envelope
  // Standard normal numbers for each pair of draws, the same for every row.
  Matrix sample_noise_, prior_noise_;
};

}  // namespace unlaplace::detail
