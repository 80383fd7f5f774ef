#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// Minimises x'Gx / 2 - b'x over x >= 0, for a positive semidefinite G, by Lawson and Hanson's
// active sets on an updated Cholesky factor. It starts from the last solution, so a run of
// similar problems costs little more than one factorisation each.
class Nnls {
 public:
  explicit Nnls(Index size);

  const Vector& solve(const Matrix& gram, const Vector& b);

 private:
  bool append(const Matrix& gram, Index variable);
  void remove(Index position);
  void solve_free(const Vector& b);
  void descend(const Vector& b);

  Matrix factor_;  // upper triangular, of G on the free variables
  std::vector<Index> free_;
  Vector x_, trial_, slope_, inverse_diagonal_;
};

}  // namespace unlaplace::detail
