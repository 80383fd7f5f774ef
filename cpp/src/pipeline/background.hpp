// Under a pulsed laser no channel shows the background alone, and slow decays pile up to look like
// it. The estimate takes level light for background, and the intervals allow for the other reading.
#pragma once

#include "pipeline/closest.hpp"

namespace unlaplace::detail {

// The lifetime beyond which the samples call for none; infinite if the question does not arise.
double slowest_called_for(const SharedBinProblem& stated, const Samples& samples,
                          const NoiseChoice& noise);

// Weighs each draw by the chance that its constant is not negative. It does so only as far as
// leaves enough of them, since the samples may insist on a constant that is.
void keep_background_positive(Posterior& draws, const Coefficients& given, double level);

}  // namespace unlaplace::detail
