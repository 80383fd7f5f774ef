// Shares and log-means of parts of a map, with their intervals.
#pragma once

#include <unlaplace/distribution2d.hpp>

#include "support/linalg.hpp"

namespace unlaplace::detail {

inline Eigen::Map<const RowMatrix> as_map(const Distribution2d& map, const double* values) {
  return {values, Index(map.tau1.size()), Index(map.tau2.size())};
}

// The interval of a quantity, from its value in each draw.
Interval map_interval(const Array& values, const Array& weights, double estimate);

// `covered` is how much of each bin lies in the region.
Region summarise_region(const Distribution2d& map, const RowMatrix& covered);

// Divides a map that has its amplitudes and draws along its valleys.
std::vector<Peak2d> find_map_peaks(const Distribution2d& map);

}  // namespace unlaplace::detail
