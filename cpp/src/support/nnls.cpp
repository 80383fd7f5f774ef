#include "support/nnls.hpp"

#include "support/dense.hpp"

namespace unlaplace::detail {

Nnls::Nnls(Index size)
    : factor_(size, size),
      x_(Vector::Zero(size)),
      half_(size),
      trial_(size),
      slope_(size),
      inverse_diagonal_(size) {}

// Frees a variable, unless its column depends on the free ones to working precision.
bool Nnls::append(const Matrix& gram, const Vector& b, Index variable) {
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
  half_[count] = (b[variable] - factor_.col(count).head(count).dot(half_.head(count))) *
                 inverse_diagonal_[count];
  free_.push_back(variable);
  return true;
}

// Frees all that were positive in the last solution. It is `append` for each, but row by row, so
// that no sum waits for the one before. False if any must stay fixed.
bool Nnls::resume(const Matrix& gram, const Vector& b) {
  const Index count = Index(free_.size()), end = padded(count + 1);
  if (count && rows_.size() == 0) rows_ = zero_strips(x_.size(), x_.size() + 1);
  for (Index i = 0; i < count; ++i) {
    double* const row = &rows_(i, 0);
    for (Index k = i; k < count; ++k) row[k] = gram(free_[k], free_[i]);
    row[count] = b[free_[i]];
    std::fill(row + i / pack * pack, row + i, 0.0);
    std::fill(row + count + 1, row + end, 0.0);
  }
  for (Index i = 0; i < count; ++i) {
    checkpoint(double(count * count));
    const double* const row = &rows_(i, 0);
    if (!(row[i] > 1e-15 * gram(free_[i], free_[i]))) return false;
    const double inverse = 1 / row[i], scale = inverse_diagonal_[i] = std::sqrt(inverse);
    for (Index k = i + 1; k < count; ++k) {
      const double share = row[k] * inverse;
      double* const later = &rows_(k, 0);
      for (Index p = k / pack * pack; p < end; p += pack)
        store(later + p, load(later + p) - share * load(row + p));
    }
    for (Index k = i; k < count; ++k) factor_(i, k) = scale * row[k];
    half_[i] = scale * row[count];
  }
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
    const double upper = half_[i], lower = half_[i + 1];
    half_[i] = c * upper + s * lower;
    half_[i + 1] = c * lower - s * upper;
  }
}

// The unconstrained minimum over the free variables, into trial_.
void Nnls::solve_free() {
  const Index count = Index(free_.size());
  trial_.head(count) = half_.head(count);
  for (Index i = count - 1; i >= 0; --i) {
    const double value = trial_[i] *= inverse_diagonal_[i];
    for (Index j = 0; j < i; ++j) trial_[j] -= factor_(j, i) * value;
  }
}

// Moves to that minimum, fixing at zero each variable that would cross it on the way.
void Nnls::descend() {
  for (;;) {
    checkpoint(double(x_.size() * Index(free_.size())));
    solve_free();
    const Index count = Index(free_.size());
    double step = 1;
    Index blocking = -1;
    for (Index i = 0; i < count; ++i) {
      const double x = x_[free_[i]];
      if (trial_[i] < 0 && x <= step * (x - trial_[i])) {
        step = x / (x - trial_[i]);
        blocking = i;
      }
    }
    for (Index i = 0; i < count; ++i) {
      x_[free_[i]] = std::max(0.0, x_[free_[i]] + step * (trial_[i] - x_[free_[i]]));
    }
    if (blocking < 0) return;
    remove(blocking);
  }
}

const Vector& Nnls::solve(const Matrix& gram, const Vector& b) {
  if (!resume(gram, b)) {
    for (Index j : std::exchange(free_, {})) {
      checkpoint(double(gram.size()));
      if (!append(gram, b, j)) x_[j] = 0;
    }
  }
  descend();
  const double tolerance = 1e-15 * b.cwiseAbs().maxCoeff();
  std::vector<Index> refused;  // rounding alone made these look useful
  for (Index step = 0; step < 30 * x_.size(); ++step) {
    slope_ = b;
    for (Index j : free_) slope_ -= x_[j] * gram.col(j);
    for (Index j : free_) slope_[j] = 0;
    for (Index j : refused) slope_[j] = 0;
    Index steepest;
    if (!(slope_.maxCoeff(&steepest) > tolerance)) return x_;
    if (append(gram, b, steepest)) descend();
    if (x_[steepest] == 0) refused.push_back(steepest);
  }
  return x_;  // only cycling at the level of rounding gets here
}

ClosestFit closest_fit(Matrix kernel, const Matrix& columns, const Array& y, const Array& weights,
                       double ridge) {
  const Index free = columns.cols(), size = kernel.cols();
  kernel = scale_rows(std::move(kernel), weights);
  const Array scales = (column_norms(kernel) + 1e-150).inverse();
  Matrix all =
      beside(beside(scale_rows(columns, weights), scale_columns(kernel, scales)), weights * y);
  const Matrix r = orthogonalise(all, free);
  const auto rest = all.middleCols(free, size);
  Matrix gram = product(rest.transpose(), rest);
  for (Index j = 0; j < size; ++j) gram(j, j) += ridge;
  const Vector sizes = Nnls(size).solve(gram, product(rest.transpose(), all.col(free + size)));
  return {sizes.array() * scales,
          back_substitute(r, r.col(free + size) - product(r.middleCols(free, size), sizes)),
          all.col(free + size) - product(rest, sizes)};
}

}  // namespace unlaplace::detail
