#pragma once

#include "support/strips.hpp"

namespace unlaplace::detail {

// Minimises x'Gx / 2 - b'x over x >= 0, for a positive semidefinite G, by Lawson and Hanson's
// active sets on an updated Cholesky factor. It starts from the last solution, so a run of
// similar problems costs little more than one factorisation each.
class Nnls {
 public:
  explicit Nnls(Index size);

  const Vector& solve(const Matrix& gram, const Vector& b);

 private:
  bool append(const Matrix& gram, const Vector& b, Index variable);
  bool resume(const Matrix& gram, const Vector& b);
  void remove(Index position);
  void solve_free();
  void descend();

  Matrix factor_;  // upper triangular, of G on the free variables
  std::vector<Index> free_;
  Strips rows_;  // the workspace of `resume`
  Vector x_;
  Vector half_;  // the solution of R' half = b, on the free variables
  Vector trial_, slope_, inverse_diagonal_;
};

// Of amplitudes >= 0 on `kernel`, and of coefficients of either sign on `columns`.
struct ClosestFit {
  Array amplitudes;
  Vector coefficients, residual;  // the latter weighted
};

// By weighted least squares. `ridge` penalises each amplitude, relative to its column's norm.
ClosestFit closest_fit(Matrix kernel, const Matrix& columns, const Array& y, const Array& weights,
                       double ridge = 1e-13);

}  // namespace unlaplace::detail
