// A row may be like the others but for one more component, such as a lesion's. The prior's spread
// takes up most of that, so a test of the whole residual would miss it.
#pragma once

#include "pool/table.hpp"

namespace unlaplace::detail {

// Rao's score test for a component k at each of a few times. Under one view a row y has a mean m
// and a covariance V, and k' V^-1 (y - m) / sqrt(k' V^-1 k) is standard normal.
class AddedComponent {
 public:
  // `components` has a column for each k, at the samples that are used, and whitened but for the
  // view's own weights.
  AddedComponent(const PoolView& view, const Matrix& components, bool counted);

  // The largest score. `mean` and `variance` are those of z, for this scale and noise.
  double score(const PoolView& view, const Vector& row, const PoolNumbers& mean,
               const PoolNumbers& variance, double scale, double noise) const;

 private:
  Matrix along_;    // k' u, with a row for each k
  Matrix across_;   // the rest of each k, times the view's weights
  Array squares_;   // of that rest
  Array skewness_;  // of each score, for counts of scale 1
};

}  // namespace unlaplace::detail
