#pragma once

#include <unlaplace/distribution2d.hpp>

namespace unlaplace::detail {

// Divides a map that has its amplitudes and draws along its valleys.
std::vector<Peak2d> find_map_peaks(const Distribution2d& map);

}  // namespace unlaplace::detail
