// A and C_beta on the grid itself.
#pragma once

#include "harmonic/scheme.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

SparseMatrix assemble(const Scheme& scheme);

enum class Filter { mollifier, penalty_squared };  // C_beta, or the weighted (I - C_beta)^2

void apply_filter(double* u, const Scheme& scheme, double beta, Filter filter, Executor& executor);

}  // namespace unlaplace::detail
