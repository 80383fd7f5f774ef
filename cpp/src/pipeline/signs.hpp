#pragma once

#include "pipeline/bins.hpp"
#include "pipeline/samples.hpp"

namespace unlaplace::detail {

// If the samples are the magnitudes of a signal that rises through zero, makes the first ones
// negative, and returns how many. The crossing is put where the model then fits best.
Index restore_signs(const BinProblem& problem, Samples& samples);

}  // namespace unlaplace::detail
