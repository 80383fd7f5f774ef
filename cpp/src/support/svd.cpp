#include "support/dense.hpp"

namespace unlaplace::detail {
namespace {

// Jacobi's rotations, on the columns of both matrices, until those of the first are orthogonal.
void rotate_apart(Matrix& columns, Matrix& passengers) {
  bool rotated = true;
  for (int sweep = 0; rotated && sweep < 30; ++sweep) {
    rotated = false;
    Array squares = columns.colwise().squaredNorm();
    for (Index i = 0; i < columns.cols(); ++i) {
      for (Index j = i + 1; j < columns.cols(); ++j) {
        const double inner = columns.col(i).dot(columns.col(j));
        if (!(square(inner) > 1e-14 * squares[i] * squares[j])) continue;
        const double ratio = (squares[j] - squares[i]) / (2 * inner);
        const double tangent =
            std::copysign(1.0, ratio) / (std::abs(ratio) + std::hypot(1.0, ratio));
        const double c = 1 / std::hypot(1.0, tangent), s = c * tangent;
        for (Matrix* matrix : {&columns, &passengers}) {
          double *a = matrix->col(i).data(), *b = matrix->col(j).data();
#pragma omp simd
          for (Index k = 0; k < matrix->rows(); ++k) {
            const double first = a[k];
            a[k] = c * first - s * b[k];
            b[k] = s * first + c * b[k];
          }
        }
        squares[i] -= tangent * inner;
        squares[j] += tangent * inner;
        rotated = true;
      }
    }
  }
}

}  // namespace

// Gram-Schmidt with pivoting finds the range. It also leaves the rows of R graded, so that a few
// sweeps of rotations finish the work.
LeftSingular left_singular(Matrix matrix, double smallest) {
  const Index most = std::min(matrix.rows(), matrix.cols());
  Matrix q(matrix.rows(), most), rows(matrix.cols(), most);
  Index rank = 0;
  for (; rank < most; ++rank) {
    const Array squares = matrix.colwise().squaredNorm();
    const double largest = squares.maxCoeff();
    if (!(largest > square(0.1 * smallest))) break;
    // The first of those that tie, as normalised columns do. Last bits depend on the unit.
    Index pivot = 0;
    while (squares[pivot] < (1 - 1e-6) * largest) ++pivot;
    Vector next = matrix.col(pivot);
    reorthogonalise(q, rank, next);
    q.col(rank) = next.normalized();
    for (Index j = 0; j < matrix.cols(); ++j) {
      matrix.col(j) -= (rows(j, rank) = q.col(rank).dot(matrix.col(j))) * q.col(rank);
    }
  }
  rows.conservativeResize(Eigen::NoChange, rank);
  Matrix rotation = Matrix::Identity(rank, rank);
  rotate_apart(rows, rotation);

  const Array values = column_norms(rows);
  Places order = sorting(to_std(-values));
  order.resize((values > smallest).count());
  return {product(q.leftCols(rank), pick(rotation.transpose(), order).transpose()),
          take(values, order)};
}

}  // namespace unlaplace::detail
