// Products and factorisations of dense matrices. Eigen compiles each expression of a product anew,
// which would be most of the build, so they all go through the few functions here.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// A view of a matrix, a vector, a block of either, or a transpose.
struct Strided {
  template <class Dense>
  Strided(const Dense& a)
      : data(a.data()),
        rows(a.rows()),
        cols(a.cols()),
        stride(a.outerStride()),
        by_row(Dense::IsRowMajor) {
    static_assert(Dense::InnerStrideAtCompileTime == 1);
  }

  const double* data;
  Index rows, cols, stride;
  bool by_row;
};

// out = A B, or out += A B, where the columns of `out` lie `stride` apart.
void multiply(Strided a, Strided b, double* out, Index stride, bool add = false);

inline Matrix product(Strided a, Strided b) {
  Matrix out(a.rows, b.cols);
  multiply(a, b, out.data(), a.rows);
  return out;
}

template <class Right, std::enable_if_t<Right::ColsAtCompileTime == 1, int> = 0>
Vector product(Strided a, const Right& b) {
  Vector out(a.rows);
  multiply(a, b, out.data(), a.rows);
  return out;
}

// A B C, in the cheaper order.
Matrix product(Strided a, Strided b, Strided c);

// These rows, of these columns or of all.
Matrix pick(Strided a, const Places& rows, const Places& cols = {});
Matrix beside(const Matrix& left, const Matrix& right);
Matrix over(const Matrix& top, const Matrix& bottom);
Matrix scale_rows(Matrix a, const Array& factors);
Matrix scale_columns(Matrix a, const Array& factors);
Array column_norms(const Matrix& a);

// The lower triangle of A'A.
Matrix lower_gram(Strided a);

// A = L L', from the lower triangle of A.
struct Cholesky {
  Cholesky() = default;
  explicit Cholesky(Matrix a);

  Vector solve(Vector b) const;
  Matrix whiten(Matrix b) const;      // the inverse of L, times B
  Vector whiten_one(Vector b) const;  // the same for one column, with less overhead
  Matrix inverse() const;             // of L
  double log_determinant() const;     // of L

  Matrix lower;
  bool exists = false;
};

// Modified Gram-Schmidt: replaces the first `count` columns by Q, takes their span out of the
// other columns, and returns those rows of R. With a right-hand side as the last column this
// solves least squares stably, and on the small matrices here it outruns Householder's method.
Matrix orthogonalise(Matrix& columns, Index count);

// Takes the span of that Q out of one more column, and returns its column of R.
Vector project_out(const Matrix& q, Vector& column);

// Makes a vector orthogonal to the first `count` orthonormal columns, to the last digit however
// little is left.
void reorthogonalise(const Matrix& q, Index count, Vector& column);

// Solves R X = B, for an upper triangular R.
Matrix back_substitute(const Matrix& r, Matrix b);

struct LeftSingular {
  Matrix vectors;
  Array values;  // falling
};

// The singular values above `smallest`, with their left vectors. Its cost grows with that rank
// alone, where Eigen's decompositions pay for the full size.
LeftSingular left_singular(Matrix matrix, double smallest);

}  // namespace unlaplace::detail
