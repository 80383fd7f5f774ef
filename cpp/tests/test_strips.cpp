// The small kernels against Eigen's, and the peaks' derivatives against differences.
#include <Eigen/QR>

#include "check.hpp"
#include "priors/peaks.hpp"

using namespace unlaplace::detail;

namespace {

Random numbers;

Matrix any(Index rows, Index cols) { return numbers.normal(rows * cols).reshaped(rows, cols); }

void check_products(Index rows, Index cols) {
  const Matrix a = any(rows, cols), b = any(rows, 9);
  const Vector weights = any(rows, 1), v = any(padded(cols), 1);
  Vector across(padded(cols)), down(rows);
  Strips product = zero_strips(padded(cols), 9);
  combine_rows(strips_of(a), weights.data(), across.data());
  dot_rows(strips_of(a), v.data(), down.data());
  cross_rows(strips_of(a), strips_of(b), product);
  CHECK(across.head(cols).isApprox(a.transpose() * weights));
  CHECK(down.isApprox(a * v.head(cols)));
  CHECK(product.topLeftCorner(cols, 9).isApprox(a.transpose() * b));
}

// Ridge regression, with columns so unequal that the normal equations would lose it.
void check_least_squares(Index rows, Index cols, bool is_upper) {
  Matrix a = any(rows, cols + 1);
  a.row(0) *= 1e8;
  if (is_upper) a.triangularView<Eigen::StrictlyLower>().setZero();
  Matrix stacked(rows + cols, cols + 1);
  stacked << a, Matrix::Identity(cols, cols + 1);
  Strips r = strips_of(stacked.bottomRows(cols)), folded = strips_of(a);
  fold_rows(r, folded, rows, is_upper);
  Vector x = r.col(cols);
  solve_upper(r, x.data());
  CHECK(x.isApprox(stacked.leftCols(cols).householderQr().solve(stacked.col(cols)), 1e-6));
}

void check_derivatives() {
  const BinGrid grid(log_grid(0.01, 3, 0.1));
  const Array x = Array::LinSpaced(7, 0.02, 1);
  const auto decays = [&](const Array& u) -> Matrix {
    return (-x.matrix() * (-u).exp().matrix().transpose()).array().exp();
  };
  const Reduced data{grid, x, decays(grid.log_tau), decays(grid.fine), (0.1 * grid.log_tau).exp(),
                     2};
  const Peaks peaks(data);
  for (int trial = 0; trial < 40; ++trial) {
    const Vector z = numbers.normal(3);
    const Atom atom{trial % 4, {z[0], z[1], z[2]}};
    Matrix exact(7, 1 + peaks.kinds[atom.kind].parameters), above(7, 1), below(7, 1);
    peaks.respond(atom, exact);
    for (Index i = 1; i < exact.cols(); ++i) {
      Atom moved = atom;
      moved.z[i - 1] += 1e-6, peaks.respond(moved, above);
      moved.z[i - 1] -= 2e-6, peaks.respond(moved, below);
      CHECK(((above - below) / 2e-6 - exact.col(i)).norm() < 1e-6);
    }
  }
}

}  // namespace

int main() {
  for (Index rows : {1, 4, 7, 13}) {
    for (Index cols : {1, 3, 4, 8, 11})
      check_products(rows, cols), check_least_squares(rows, cols, false);
    check_least_squares(rows, rows, true);
  }
  check_derivatives();
}
