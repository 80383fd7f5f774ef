#include "support/nnls.hpp"

#include <cmath>

namespace unlaplace::detail {

Nnls::Nnls(Index size)
    : factor_(size, size),
      x_(Vector::Zero(size)),
      trial_(size),
      slope_(size),
      inverse_diagonal_(size) {}

// Frees a variable, unless its column depends on the free ones to working precision.
bool Nnls::append(const Matrix& gram, Index variable) {
  const Index count = Index(free_.size());
  double* column = factor_.col(count).data();
  double pivot = gram(variable, variable);
  for (Index i = 0; i < count; ++i) {
    const double* earlier = factor_.col(i).data();
    double sum = gram(free_[i], variable);
    for (Index j = 0; j < i; ++j) sum -= earlier[j] * column[j];
    column[i] = sum * inverse_diagonal_[i];
    pivot -= square(column[i]);
  }
  if (!(pivot > 1e-15 * gram(variable, variable))) return false;
  column[count] = std::sqrt(pivot);
  inverse_diagonal_[count] = 1 / column[count];
  free_.push_back(variable);
  return true;
}

void Nnls::remove(Index position) {
  x_[free_[position]] = 0;
  free_.erase(free_.begin() + position);
  const Index count = Index(free_.size());
  for (Index j = position; j < count; ++j)
    factor_.col(j).head(j + 2) = factor_.col(j + 1).head(j + 2);
  for (Index i = position; i < count; ++i) {
    inverse_diagonal_[i] = 1 / std::sqrt(square(factor_(i, i)) + square(factor_(i + 1, i)));
    const double c = factor_(i, i) * inverse_diagonal_[i];
    const double s = factor_(i + 1, i) * inverse_diagonal_[i];
    for (Index j = i; j < count; ++j) {
      const double upper = factor_(i, j), lower = factor_(i + 1, j);
      factor_(i, j) = c * upper + s * lower;
      factor_(i + 1, j) = c * lower - s * upper;
    }
  }
}

// The unconstrained minimum over the free variables, into trial_.
void Nnls::solve_free(const Vector& b) {
  const Index count = Index(free_.size());
  for (Index i = 0; i < count; ++i) {
    double sum = b[free_[i]];
    for (Index j = 0; j < i; ++j) sum -= factor_(j, i) * trial_[j];
    trial_[i] = sum * inverse_diagonal_[i];
  }
  for (Index i = count - 1; i >= 0; --i) {
    const double value = trial_[i] *= inverse_diagonal_[i];
    for (Index j = 0; j < i; ++j) trial_[j] -= factor_(j, i) * value;
  }
}

// Moves to that minimum, fixing at zero each variable that would cross it on the way.
void Nnls::descend(const Vector& b) {
  for (;;) {
    solve_free(b);
    const Index count = Index(free_.size());
    double step = 1;
    Index blocking = -1;
    for (Index i = 0; i < count; ++i) {
      const double x = x_[free_[i]];
      if (trial_[i] < 0 && x <= step * (x - trial_[i])) step = x / (x - trial_[i]), blocking = i;
    }
    for (Index i = 0; i < count; ++i) {
      x_[free_[i]] = std::max(0.0, x_[free_[i]] + step * (trial_[i] - x_[free_[i]]));
    }
    if (blocking < 0) return;
    remove(blocking);
  }
}

const Vector& Nnls::solve(const Matrix& gram, const Vector& b) {
  free_.clear();
  for (Index j = 0; j < x_.size(); ++j) {
    if (x_[j] > 0 && !append(gram, j)) x_[j] = 0;
  }
  descend(b);
  const double tolerance = 1e-15 * b.cwiseAbs().maxCoeff();
  std::vector<Index> refused;  // rounding alone made these look useful
  for (Index step = 0; step < 30 * x_.size(); ++step) {
    slope_ = b;
    for (Index j : free_) slope_ -= x_[j] * gram.col(j);
    for (Index j : free_) slope_[j] = 0;
    for (Index j : refused) slope_[j] = 0;
    Index steepest;
    if (!(slope_.maxCoeff(&steepest) > tolerance)) return x_;
    if (append(gram, steepest)) descend(b);
    if (x_[steepest] == 0) refused.push_back(steepest);
  }
  return x_;  // only cycling at the level of rounding gets here
}

}  // namespace unlaplace::detail
