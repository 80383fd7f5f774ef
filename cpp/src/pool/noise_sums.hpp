// Expectation and maximisation for a learnt covariance of the noise, under the pooled prior.
#pragma once

#include "pool/rows.hpp"

namespace unlaplace::detail {

// Of some rows, each in its own level of the whitened noise.
class NoiseSums {
 public:
  NoiseSums(Index nodes, Index components) : components_(components), taken_(nodes * components) {}

  // As one part of its posterior sees it; `chance`, from 0 to 1, picks that part.
  void add(const RowPosterior& row, double chance);
  void add(const NoiseSums& other);

  // The new covariance is the mean of the residual's square and of the fit's posterior covariance.
  void update(PoolNoise& noise, const PoolRows& rows) const;

 private:
  void take(Index view, const Array& shares);

  Index components_;
  Values residuals_;          // one row after another
  double outer_ = 0;          // the sum of their mean squares, where no signal can lie
  std::vector<Array> taken_;  // by view and direction: the posterior variance of the fits
};

}  // namespace unlaplace::detail
