// Shares and log-means of parts of a map, with their intervals.
#pragma once

#include <unlaplace/distribution2d.hpp>

#include "support/linalg.hpp"

namespace unlaplace::detail {

inline Eigen::Map<const RowMatrix> as_map(const Distribution2d& map, const double* values) {
  return {values, Index(map.tau1.size()), Index(map.tau2.size())};
}

// Of these `values` in the bins: the volume, and the two means of ln tau. `covered` is how much of
// each bin counts.
Eigen::Array3d map_moments(const Distribution2d& map, const double* values,
                           const RowMatrix& covered);

Region summarise_region(const Distribution2d& map, const RowMatrix& covered);

// Divides a map that has its amplitudes and draws along its valleys. `plain` has a column for each
// draw without its remainder, whose ripples are no peaks.
std::vector<Peak2d> find_map_peaks(const Distribution2d& map, const Matrix& plain,
                                   const Array& estimate_weights);

}  // namespace unlaplace::detail
