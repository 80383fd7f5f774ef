#include "bounds/face.hpp"

namespace unlaplace::detail {
namespace {

double inner(const double* a, const double* b, Index count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index i = 0; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

void add_multiple(double* to, double factor, const double* from, Index count) {
#pragma omp simd
  for (Index i = 0; i < count; ++i) to[i] += factor * from[i];
}

void rotate_rows(double* a, double* b, double cosine, double sine, Index count) {
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    const double first = a[i];
    a[i] = cosine * first + sine * b[i];
    b[i] = cosine * b[i] - sine * first;
  }
}

}  // namespace

Face::Face(const Vector& y)
    : turned_(beside(Matrix::Identity(y.size(), y.size()), y)),
      r_(RowMatrix::Zero(y.size(), y.size() + 1)),
      work_(y.size() + 1) {}

void Face::turn(const double* column, Vector& out) const {
  const Index rows = turned_.rows();
  for (Index i = 0; i < rows; ++i) out[i] = inner(&turned_(i, 0), column, rows);
}

void Face::turn_back(const Vector& coordinates, Vector& out) const {
  const Index rows = turned_.rows();
  out.setZero();
  for (Index i = 0; i < rows; ++i) add_multiple(out.data(), coordinates[i], &turned_(i, 0), rows);
}

void Face::solve(Vector& b) const {
  for (Index i = size_ - 1; i >= 0; --i)
    b[i] = (b[i] - inner(&r_(i, i + 1), b.data() + i + 1, size_ - i - 1)) / r_(i, i);
}

void Face::solve_transposed(Vector& b) const {
  for (Index i = 0; i < size_; ++i) {
    b[i] /= r_(i, i);
    add_multiple(b.data() + i + 1, -b[i], &r_(i, i + 1), size_ - i - 1);
  }
}

// Householder's reflection takes the rest of the column onto the next axis.
void Face::append(Vector& turned) {
  const Index rows = turned_.rows(), k = size_++;
  const double diagonal = -std::copysign(turned.tail(rows - k).norm(), turned[k]);
  r_.col(k).head(k) = turned.head(k);
  r_(k, k) = diagonal;
  turned[k] -= diagonal;
  const double factor = 1 / (diagonal * turned[k]);
  work_.setZero();
  for (Index i = k; i < rows; ++i) add_multiple(work_.data(), turned[i], &turned_(i, 0), rows + 1);
  for (Index i = k; i < rows; ++i)
    add_multiple(&turned_(i, 0), factor * turned[i], work_.data(), rows + 1);
}

// Givens's rotations clear what the later columns then have below the diagonal.
void Face::remove(Index place) {
  for (Index i = 0; i < size_; ++i) {
    const Index first = std::max(place + 1, i);
    std::copy(&r_(i, first), &r_(i, size_), &r_(i, first - 1));
  }
  --size_;
  for (Index i = place; i < size_; ++i) {
    const double length = std::sqrt(square(r_(i, i)) + square(r_(i + 1, i)));
    const double cosine = r_(i, i) / length, sine = r_(i + 1, i) / length;
    rotate_rows(&r_(i, i), &r_(i + 1, i), cosine, sine, size_ - i);
    rotate_rows(&turned_(i, 0), &turned_(i + 1, 0), cosine, sine, turned_.cols());
  }
}

}  // namespace unlaplace::detail
