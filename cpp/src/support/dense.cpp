#include "support/dense.hpp"

#include <Eigen/Cholesky>

namespace unlaplace::detail {
namespace {

template <class Dense>
using Spaced = Eigen::Map<Dense, 0, Eigen::OuterStride<>>;

// Calls visit with the view as a matrix of Eigen's.
template <class Visit>
void as_eigen(const Strided& a, Visit visit) {
  const Eigen::OuterStride<> stride(a.stride);
  if (a.by_row) return visit(Spaced<const RowMatrix>(a.data, a.rows, a.cols, stride));
  visit(Spaced<const Matrix>(a.data, a.rows, a.cols, stride));
}

}  // namespace

void multiply(Strided a, Strided b, double* out, Index stride, bool add) {
  checkpoint(double(a.rows * a.cols * b.cols));
  Spaced<Matrix> result(out, a.rows, b.cols, Eigen::OuterStride<>(stride));
  if (!add) result.setZero();
  as_eigen(a, [&](const auto& left) {
    as_eigen(b, [&](const auto& right) { result.noalias() += left * right; });
  });
}

Matrix product(Strided a, Strided b, Strided c) {
  const bool left_first =
      a.rows * b.cols * (b.rows + c.cols) <= b.rows * c.cols * (b.cols + a.rows);
  return left_first ? product(product(a, b), c) : product(a, product(b, c));
}

Matrix pick(Strided a, const Places& rows, const Places& cols) {
  checkpoint(double(a.rows * a.cols));
  Matrix out(Index(rows.size()), cols.empty() ? a.cols : Index(cols.size()));
  for (Index j = 0; j < out.cols(); ++j) {
    const double* column = a.data + (cols.empty() ? j : cols[j]) * (a.by_row ? 1 : a.stride);
    for (Index i = 0; i < out.rows(); ++i) out(i, j) = column[rows[i] * (a.by_row ? a.stride : 1)];
  }
  return out;
}

Matrix beside(const Matrix& left, const Matrix& right) {
  checkpoint(double(left.size() + right.size()));
  Matrix both(right.rows(), left.cols() + right.cols());
  std::copy_n(right.data(), right.size(), std::copy_n(left.data(), left.size(), both.data()));
  return both;
}

Matrix over(const Matrix& top, const Matrix& bottom) {
  return beside(top.transpose(), bottom.transpose()).transpose();
}

Matrix scale_rows(Matrix a, const Array& factors) {
  checkpoint(double(a.size()));
  for (Index j = 0; j < a.cols(); ++j) a.col(j).array() *= factors;
  return a;
}

Matrix scale_columns(Matrix a, const Array& factors) {
  checkpoint(double(a.size()));
  for (Index j = 0; j < a.cols(); ++j) a.col(j) *= factors[j];
  return a;
}

Array column_norms(const Matrix& a) { return a.colwise().norm(); }

Matrix lower_gram(Strided a) {
  checkpoint(double(a.rows * a.cols));
  Matrix gram = Matrix::Zero(a.cols, a.cols);
  as_eigen(a,
           [&](const auto& m) { gram.selfadjointView<Eigen::Lower>().rankUpdate(m.transpose()); });
  return gram;
}

// A large matrix goes by panels of columns, between which the call can be stopped.
Cholesky::Cholesky(Matrix a) : lower(std::move(a)) {
  const Index size = lower.rows(), panel = size > 512 ? 64 : size;
  exists = true;
  for (Index done = 0; done < size && exists; done += panel) {
    const Index width = std::min(panel, size - done), below = size - done - width;
    if (done > 0) {
      const Matrix known = -lower.block(done, 0, width, done).transpose();
      multiply(lower.block(done, 0, size - done, done), known, &lower(done, done), size, true);
    }
    Eigen::Ref<Matrix> corner = lower.block(done, done, width, width);
    exists = Eigen::LLT<Eigen::Ref<Matrix>>(corner).info() == Eigen::Success;
    if (below == 0) break;
    Matrix rest = lower.block(done + width, done, below, width).transpose();
    corner.triangularView<Eigen::Lower>().solveInPlace(rest);
    lower.block(done + width, done, below, width) = rest.transpose();
  }
}

Vector Cholesky::whiten_one(Vector b) const {
  const Index size = b.size();
  for (Index j = 0; j < size; ++j)
    b.tail(size - j - 1) -= (b[j] /= lower(j, j)) * lower.col(j).tail(size - j - 1);
  return b;
}

Vector Cholesky::solve(Vector b) const {
  const Index size = b.size();
  b = whiten_one(std::move(b));
  for (Index j = size - 1; j >= 0; --j)
    b[j] = (b[j] - lower.col(j).tail(size - j - 1).dot(b.tail(size - j - 1))) / lower(j, j);
  return b;
}

Matrix Cholesky::whiten(Matrix b) const {
  lower.triangularView<Eigen::Lower>().solveInPlace(b);
  return b;
}

Matrix Cholesky::inverse() const { return whiten(Matrix::Identity(lower.rows(), lower.rows())); }

double Cholesky::log_determinant() const { return lower.diagonal().array().log().sum(); }

Matrix orthogonalise(Matrix& columns, Index count) {
  Matrix r = Matrix::Zero(count, columns.cols());
  for (Index j = 0; j < count; ++j) {
    checkpoint(double(columns.size()));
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

Vector project_out(const Matrix& q, Vector& column) {
  Vector r(q.cols());
  for (Index j = 0; j < q.cols(); ++j) column -= (r[j] = q.col(j).dot(column)) * q.col(j);
  return r;
}

void reorthogonalise(const Matrix& q, Index count, Vector& column) {
  for (int pass = 0; pass < 2; ++pass)
    column -= product(q.leftCols(count), product(q.leftCols(count).transpose(), column));
}

Matrix back_substitute(const Matrix& r, Matrix b) {
  for (Index j = r.rows() - 1; j >= 0; --j) {
    for (Index k = 0; k < b.cols(); ++k)
      b.col(k).head(j) -= (b(j, k) /= r(j, j)) * r.col(j).head(j);
  }
  return b;
}

}  // namespace unlaplace::detail
