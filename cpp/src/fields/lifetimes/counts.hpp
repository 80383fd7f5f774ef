// A photon counter's histogram: its dead channels, its background and the instrument's response.
// Times are in channels.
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

// With a sum of 1, and zero before the pulse.
Array without_background(const Array& response);

// A column for each lifetime, of which 0 gives the response itself, for a response that comes later
// by `shift`. The response is taken for a cubic spline through its samples, and convolved with each
// exponential exactly. A plain sum over channels would be wrong by half for a lifetime of one
// channel.
Matrix convolve(const Array& response, const Array& lifetimes, double shift);

}  // namespace unlaplace::detail
