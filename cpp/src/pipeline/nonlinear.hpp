// Models that are not linear in their unknowns, by Gauss and Newton's method: each is linearised
// around a cheap first fit, solved as a linear one, and linearised again if that moved it far.
#pragma once

#include "pipeline/estimates.hpp"

namespace unlaplace::detail {

// For a kernel with parameters. The signal's derivative by each is one more fitted column, so
// theta is drawn with the amplitudes.
BinEstimate estimate_parameters(const BinSetup& setup, const std::vector<Parameter>& parameters,
                                const Samples& samples, const Signal& signal, Executor& executor);

// For the link of light scattering. It takes the baseline off the samples.
BinEstimate estimate_squared(const SharedBinProblem& stated, Samples& samples, const Signal& signal,
                             Executor& executor);

}  // namespace unlaplace::detail
