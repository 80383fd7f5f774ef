#include "harmonic/inverse.hpp"

namespace unlaplace::detail {
namespace {

// Eliminating a y-mode adds terms to entries of size 1. Past this size, rounding would show.
constexpr double largest_eliminated_term = 1e9;
constexpr Index modes_per_product = 96;

}  // namespace

void Inverse::Form::fill(const Modes& modes, Index l) {
  const Index h = modes.h;
  // The mean of U has neither stencil nor penalty. It is an unknown of the dense system.
  const Index first = l == 0 && modes.parity == 0;
  ff[0] = fq[0] = qq[0] = with_y[0] = with_y[h] = with_mu[h] = 0;
  with_mu[0] = modes.e[0];
#pragma omp simd
  for (Index k = first; k < h; ++k) {
    const double tau = modes.tau(l, k), b = modes.b(l, k), rho2 = square(modes.rho(l, k));
    const double e = modes.e[k], inverse = 1 / (tau * tau + rho2);
    ff[k] = rho2 * inverse;
    fq[k] = -tau * inverse;
    qq[k] = -inverse;
    with_y[k] = e * rho2 * inverse;
    with_y[h + k] = -e * tau * inverse;
    with_mu[k] = e - b * tau * inverse;
    with_mu[h + k] = -b * inverse;
  }
}

void Inverse::eliminate(int y_parity, Executor& executor) {
  const Index h = modes_.h;
  Matrix& sum = sums_[y_parity] = Matrix::Zero(2 * h, 2 * h);
  Matrix couplings(2 * h, 2 * modes_per_product), solved(2 * h, 2 * modes_per_product);
  Index columns = 0, may_keep = h / 2 + 8;
  const auto flush = [&] {
    executor.check();
    sum.triangularView<Eigen::Lower>() -=
        couplings.leftCols(columns) * solved.leftCols(columns).transpose();
    columns = 0;
  };

  Form form(h);
  Vector ff = Vector::Zero(h), fq = ff, qq = ff, b(h);
  for (Index l = y_parity; l < modes_.m; l += 2) {
    form.fill(modes_, l);
    const double weight = square(modes_.a[l]);
    ff += weight * form.ff;
    fq += weight * form.fq;
    qq += weight * form.qq;

    b = modes_.bend[l] * modes_.edge_d + modes_.edge_curvature;
    Pivot& pivot = pivots_[l] = {form.with_y.head(h).dot(modes_.e), form.with_y.tail(h).dot(b),
                                 1 - form.with_mu.tail(h).dot(b), false};
    const double term = weight * form.with_y.tail(h).squaredNorm() * pivot.solve(1, 0)[0];
    pivot.kept = l == 0 || (term > largest_eliminated_term && may_keep-- > 0);
    if (pivot.kept) continue;

    // Apply the 2 x 2 inverse as it stands. Two rank-one steps would cancel terms of size 1 to
    // leave terms of size beta^2.
    const auto [yy, y_mu] = pivot.solve(weight, 0);
    const double mu_mu = pivot.solve(0, weight)[1];
    couplings.col(columns) = form.with_y;
    solved.col(columns++) = yy * form.with_y + y_mu * form.with_mu;
    couplings.col(columns) = form.with_mu;
    solved.col(columns++) = y_mu * form.with_y + mu_mu * form.with_mu;
    if (columns == couplings.cols()) flush();
  }
  if (columns > 0) flush();
  sum.diagonal().head(h) += ff;
  sum.diagonal(-h) += fq;
  sum.diagonal().tail(h) += qq;
}

// The symmetric system left for the frame of the grid and the kept y-modes.
Matrix Inverse::dense_system() {
  const Index h = modes_.h, size = kept_pair(Index(kept_.size()));
  Matrix system = Matrix::Zero(size, size);
  const auto block = [&](Index row, Index column) { return system.block(row, column, h, h); };
  {
    // The top row enters even and odd y-modes with opposite signs.
    const Matrix even = std::move(sums_[0]), odd = std::move(sums_[1]);
    const auto ff = [&](double sign) -> Matrix {
      const Matrix lower = even.topLeftCorner(h, h) + sign * odd.topLeftCorner(h, h);
      return lower.selfadjointView<Eigen::Lower>();
    };
    block(0, 0) = ff(1);
    block(bottom(), 0) = -modes_.times_k(ff(-1)).transpose();
    block(bottom(), bottom()) = modes_.times_k(modes_.times_k(block(0, 0)).transpose());
    block(multiplier(), 0) = even.bottomLeftCorner(h, h) - odd.bottomLeftCorner(h, h);
    block(multiplier(), bottom()) =
        -modes_.times_k(even.bottomLeftCorner(h, h) + odd.bottomLeftCorner(h, h));
    block(multiplier(), multiplier()) = even.bottomRightCorner(h, h) + odd.bottomRightCorner(h, h);
    block(bottom(), bottom()).diagonal().array() += 1;
    block(multiplier(), bottom()).diagonal().array() -= 1;
  }

  const auto couple = [&](Index row, Index l, const Vector& with) {
    const Matrix with_f = modes_.a[l] * with.head(h).transpose();
    system.block(row, 0, 1, h) = (l % 2 ? -1 : 1) * with_f;
    system.block(row, bottom(), 1, h) = -modes_.times_k(with_f);
    system.block(row, multiplier(), 1, h) = modes_.a[l] * with.tail(h).transpose();
  };
  Form form(h);
  for (Index i = 0; i < Index(kept_.size()); ++i) {
    const Index l = kept_[i], y = kept_pair(i), mu = y + 1;
    form.fill(modes_, l);
    couple(y, l, form.with_y);
    couple(mu, l, form.with_mu);
    system(y, y) = pivots_[l].yy;
    system(mu, y) = pivots_[l].y_mu;
    system(mu, mu) = -pivots_[l].mu_mu;
  }
  system(mean_residual(), mean_residual()) = -1;
  if (modes_.parity == 0) {
    system(mean(), multiplier()) = modes_.a[0];
    couple(mean_residual(), 0, Vector::Unit(2 * h, 0));
    system(kept_pair(0), mean_residual()) = modes_.e[0];
  } else {
    system(mean(), mean()) = 1;  // unused on this parity
  }
  system.triangularView<Eigen::StrictlyUpper>() = system.transpose();
  return system;
}

void Inverse::factor(Executor& executor) {
  for (Index l = 0; l < modes_.m; ++l) {
    if (pivots_[l].kept) kept_.push_back(l);
  }
  Matrix system = dense_system();
  // A symbol that spares a whole y-mode leaves a zero on the diagonal.
  scale_ =
      system.diagonal().unaryExpr([](double d) { return d != 0 ? 1 / std::sqrt(std::abs(d)) : 1; });
  scale_[mean()] = 1 / scale_[multiplier()];
  system = scale_.asDiagonal() * system * scale_.asDiagonal();
  lu_ = Lu(std::move(system), executor);
}

void Inverse::solve(const double* rhs, const Vector& data, double* u) const {
  const Index h = modes_.h;
  Form form(h);

  Vector x = Vector::Zero(scale_.size());
  x.segment(bottom(), h) = data;
  if (rhs) {
    Matrix sums = Matrix::Zero(2 * h, 2);
    for (Index l = 0, kept = 0; l < modes_.m; ++l) {
      form.fill(modes_, l);
      const VectorView row(rhs + l * h, h);
      const double on_y = form.with_y.tail(h).dot(row), on_mu = form.with_mu.tail(h).dot(row);
      auto sum = sums.col(l % 2);
      sum.head(h) += modes_.a[l] * form.fq.cwiseProduct(row);
      sum.tail(h) += modes_.a[l] * form.qq.cwiseProduct(row);
      if (pivots_[l].kept) {
        x.segment(kept_pair(kept++), 2) << on_y, on_mu;
      } else {
        const auto [y, mu] = pivots_[l].solve(modes_.a[l] * on_y, modes_.a[l] * on_mu);
        sum -= y * form.with_y + mu * form.with_mu;
      }
    }
    const Vector both = sums.col(0) + sums.col(1);
    x.head(h) = (sums.col(0) - sums.col(1)).head(h);
    x.segment(bottom(), h) -= modes_.times_k(both.head(h).transpose()).transpose();
    x.segment(multiplier(), h) = both.tail(h);
    x[mean()] = rhs[0];
  }
  x = scale_.cwiseProduct(lu_.solve(scale_.cwiseProduct(x)));

  const Vector on_bottom =
      -modes_.times_k_transposed(x.segment(bottom(), h).transpose()).transpose();
  Matrix frame(2 * h, 2);
  frame << on_bottom + x.head(h), on_bottom - x.head(h), x.segment(multiplier(), h).replicate(1, 2);
  Vector fields(2 * h);  // f, then q
  for (Index l = 0, kept = 0; l < modes_.m; ++l) {
    form.fill(modes_, l);
    fields.head(2 * h) = modes_.a[l] * frame.col(l % 2);
    if (rhs) fields.tail(h) -= VectorView(rhs + l * h, h);
    std::array<double, 2> local;
    if (pivots_[l].kept) {
      local = {x[kept_pair(kept)], x[kept_pair(kept) + 1]};
      ++kept;
    } else {
      local = pivots_[l].solve(-form.with_y.dot(fields), -form.with_mu.dot(fields));
    }
    Eigen::Map<Vector>(u + l * h, h) =
        form.fq.cwiseProduct(fields.head(h)) + form.qq.cwiseProduct(fields.tail(h)) +
        local[0] * form.with_y.tail(h) + local[1] * form.with_mu.tail(h);
  }
  if (modes_.parity == 0) u[0] = x[mean()];
}

}  // namespace unlaplace::detail
