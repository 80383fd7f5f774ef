#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// Modified Gram-Schmidt: replaces the first `count` columns by Q, takes their span out of the
// other columns, and returns those rows of R. With a right-hand side as the last column this
// solves least squares stably, and on the small matrices here it outruns Householder's method.
inline Matrix orthogonalise(Matrix& columns, Index count) {
  Matrix r = Matrix::Zero(count, columns.cols());
  for (Index j = 0; j < count; ++j) {
    r(j, j) = columns.col(j).norm();
    if (r(j, j) == 0) continue;
    columns.col(j) *= 1 / r(j, j);
    for (Index k = j + 1; k < columns.cols(); ++k) {
      r(j, k) = columns.col(j).dot(columns.col(k));
      columns.col(k) -= r(j, k) * columns.col(j);
    }
  }
  return r;
}

// Takes the span of that Q out of one more column, and returns its column of R.
inline Vector project_out(const Matrix& q, Vector& column) {
  Vector r(q.cols());
  for (Index j = 0; j < q.cols(); ++j) column -= (r[j] = q.col(j).dot(column)) * q.col(j);
  return r;
}

// Makes a vector orthogonal to orthonormal columns, to the last digit however little is left.
inline void reorthogonalise(const Eigen::Ref<const Matrix>& q, Vector& column) {
  for (int pass = 0; pass < 2; ++pass) column -= q * (q.transpose() * column);
}

// Solves R'x = b.
inline Vector forward_substitute(const Matrix& r, const Vector& b) {
  return r.leftCols(r.rows()).transpose().triangularView<Eigen::Lower>().solve(b);
}

// The x that minimises |Ax - b|, given the R of [A, b].
inline Vector back_substitute(const Matrix& r) {
  return r.leftCols(r.rows()).triangularView<Eigen::Upper>().solve(r.col(r.rows()));
}

}  // namespace unlaplace::detail
