#pragma once

#include "linalg.hpp"

namespace unlaplace::detail {

// Modified Gram-Schmidt: replaces the first `count` columns by Q, takes their span out of the
// other columns, and returns those rows of R. With a right-hand side as the last column this
// solves least squares stably, and on the small matrices here it outruns Householder's method.
inline Matrix orthogonalise(Matrix& columns, Index count) {
  Matrix r = Matrix::Zero(count, columns.cols());
  for (Index j = 0; j < count; ++j) {
    r(j, j) = columns.col(j).norm();
    columns.col(j) *= 1 / r(j, j);
    for (Index k = j + 1; k < columns.cols(); ++k) {
      r(j, k) = columns.col(j).dot(columns.col(k));
      columns.col(k) -= r(j, k) * columns.col(j);
    }
  }
  return r;
}

// The x that minimises |Ax - b|, given the R of [A, b].
inline Vector back_substitute(const Matrix& r) {
  return r.leftCols(r.rows()).triangularView<Eigen::Upper>().solve(r.col(r.rows()));
}

}  // namespace unlaplace::detail
