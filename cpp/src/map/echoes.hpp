// Faults of single samples along the longer axis, which show as a residual that is not smooth.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// The arguments below have a row for each sample of the shorter axis, and need this many columns.
inline constexpr Index fewest_echoes = 24;

// The weight of each column: 1, or less for first echoes that are unsteady.
Array echo_weights(const RowMatrix& residual);

struct Spike {
  Index row, col;
  double size;
};

// The samples that stand far out from their neighbours, beyond the unsteady echoes.
std::vector<Spike> find_spikes(const RowMatrix& residual, const Array& weights);

}  // namespace unlaplace::detail
