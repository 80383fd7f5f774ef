// The covariance of a batch's noise, from what a linear basis leaves of its rows.
#pragma once

#include "support/executor.hpp"
#include "support/dense.hpp"

namespace unlaplace::detail {

// `rows` has a column for each, and each has a level of its own. The basis is orthonormal. The
// result has a mean diagonal of 1.
Matrix fit_covariance(const Matrix& basis, const Matrix& rows, Executor& executor);

}  // namespace unlaplace::detail
