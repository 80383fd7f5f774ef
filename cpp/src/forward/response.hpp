// Decays as an instrument sees them: convolved with its measured response, whose shift is theta.
// Times here are in channels.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// With a sum of 1, and zero before the pulse.
Array without_background(const Array& response);

// A column for each lifetime, for a response that comes later by `shift`. The response is taken for
// a cubic spline through its samples, and convolved with each exponential exactly. A plain sum over
// channels would be wrong by half for a lifetime of one channel.
Matrix convolve(const Array& response, const Array& lifetimes, double shift);

}  // namespace unlaplace::detail
