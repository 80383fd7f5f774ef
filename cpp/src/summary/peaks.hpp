#pragma once

#include <unlaplace/distribution.hpp>

#include "support/basics.hpp"

namespace unlaplace::detail {

struct BinnedDraws;

// The peaks of a distribution, by increasing position. With draws they get intervals, and a hump
// that most of the draws lack is no peak.
std::vector<Peak> find_peaks(const Values& amplitude, const Values& tau,
                             const BinnedDraws* draws = nullptr);

}  // namespace unlaplace::detail
