// The bins of tau.
#pragma once

#include "support/basics.hpp"

namespace unlaplace::detail {

// Sorted. It throws unless they can be bins.
Values checked_bins(Values tau, const char* name = "tau");

// Between these ends. A count of 0 asks for the usual one.
Values log_bins(double low, double high, Index count = 0);

// The borders of sorted bins, in ln tau.
Values bin_edges(const Values& tau);

}  // namespace unlaplace::detail
