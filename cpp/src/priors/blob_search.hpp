#pragma once

#include "priors/map_fit.hpp"

namespace unlaplace::detail {

// Sums of one blob, of two, and so on while that pays. They start from the look of a smooth fit.
std::vector<MapFit> search_blobs(const MapData& data, const MapFit& pilot, bool supple,
                                 Executor& executor);

}  // namespace unlaplace::detail
