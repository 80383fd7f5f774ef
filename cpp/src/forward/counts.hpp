// Which channels of a photon counter's histogram are dead, and which hold only its background.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// The first live channel, and how many there are. Outside the converter's range the channels are
// exactly zero, and at its edges too low.
std::pair<Index, Index> live_range(const Array& y);

// Puts NaN in the others.
void leave_out_dead(Array& y);

// How many of these samples come before the rise that they may end in.
Index quiet_start(const Array& y);

// The last sample, on the rise to the maximum, that is under half of it.
Index half_way(const Array& y);

}  // namespace unlaplace::detail
