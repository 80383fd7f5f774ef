#pragma once

#include "support/executor.hpp"
#include "support/linalg.hpp"

namespace unlaplace::detail {

// LU with partial pivoting. Unlike Eigen's, it can be interrupted: it may run for seconds.
class Lu {
 public:
  Lu() = default;
  Lu(Matrix matrix, Executor& executor);

  Vector solve(Vector rhs) const;

 private:
  void factor(Index first, Index count, Executor& executor);
  void swap_rows(Index first_pivot, Index pivots, Index first_column, Index columns);

  Matrix factors_;
  std::vector<Index> pivots_;
};

}  // namespace unlaplace::detail
