#include "harmonic/inverse.hpp"

namespace unlaplace::detail {

Lu::Lu(Matrix matrix, Executor& executor) : factors_(std::move(matrix)), pivots_(factors_.rows()) {
  factor(0, factors_.cols(), executor);
}

void Lu::swap_rows(Index first_pivot, Index pivots, Index first_column, Index columns) {
  for (Index j = first_column; j < first_column + columns; ++j) {
    for (Index i = first_pivot; i < first_pivot + pivots; ++i) {
      std::swap(factors_(i, j), factors_(pivots_[i], j));
    }
  }
}

// Factors `count` columns from `first` on, by halves, so that most work is matrix products.
void Lu::factor(Index first, Index count, Executor& executor) {
  const Index size = factors_.rows(), end = first + count;
  if (count <= 8) {
    for (Index j = first; j < end; ++j) {
      factors_.col(j).tail(size - j).cwiseAbs().maxCoeff(&pivots_[j]);
      pivots_[j] += j;
      swap_rows(j, 1, first, count);
      auto below = factors_.col(j).tail(size - j - 1);
      below /= factors_(j, j);
      for (Index k = j + 1; k < end; ++k)
        factors_.col(k).tail(below.size()) -= factors_(j, k) * below;
    }
    return;
  }
  const Index left = std::min<Index>((count / 2 + 7) / 8 * 8, 256), middle = first + left;
  factor(first, left, executor);
  for (Index j = middle; j < end; j += 512) {
    executor.check();
    const Index width = std::min<Index>(512, end - j);
    swap_rows(first, left, j, width);
    auto upper = factors_.block(first, j, left, width);
    factors_.block(first, first, left, left).triangularView<Eigen::UnitLower>().solveInPlace(upper);
    factors_.block(middle, j, size - middle, width).noalias() -=
        factors_.block(middle, first, size - middle, left) * upper;
  }
  factor(middle, end - middle, executor);
  swap_rows(middle, end - middle, first, left);
}

Vector Lu::solve(Vector rhs) const {
  for (Index i = 0; i < rhs.size(); ++i) std::swap(rhs[i], rhs[pivots_[i]]);
  factors_.triangularView<Eigen::UnitLower>().solveInPlace(rhs);
  factors_.triangularView<Eigen::Upper>().solveInPlace(rhs);
  return rhs;
}

}  // namespace unlaplace::detail
