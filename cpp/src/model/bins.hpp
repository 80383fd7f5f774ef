// The bins of tau, and the order of things given in any order.
#pragma once

#include "support/basics.hpp"

namespace unlaplace::detail {

// The places of the values, from the least up.
std::vector<Index> sorting(const Values& values);

// Sorted. It throws unless they can be bins.
Values checked_bins(Values tau, const char* name = "tau");

// The usual number of bins between these ends.
Values log_bins(double low, double high);

}  // namespace unlaplace::detail
