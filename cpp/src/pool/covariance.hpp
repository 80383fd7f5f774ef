// The covariance of a batch's noise, from what a linear basis leaves of its rows.
#pragma once

#include "support/dense.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

// `rows` has a column for each, and each has a level of its own. The basis is orthonormal.
Matrix fit_covariance(const Matrix& basis, const Matrix& rows, Executor& executor);

}  // namespace unlaplace::detail
