#include "harmonic/modes.hpp"

namespace unlaplace::detail {
namespace {

// Entry i of the k-th orthonormal cosine vector of length n.
double cosine(Index k, Index i, Index n) {
  return std::sqrt((k == 0 ? 1.0 : 2.0) / n) * std::cos(pi * k * (i + 0.5) / n);
}

double second_difference(Index k, Index n) { return -4 * square(std::sin(pi * k / (2.0 * n))); }

}  // namespace

Modes::Modes(const Scheme& scheme, int parity, const Penalty& penalty)
    : parity(parity),
      m(scheme.m),
      h((scheme.n + 1 - parity) / 2),
      rho_stride(penalty.stride ? h : 0) {
  const Index n = scheme.n;
  for (Vector* by_k : {&e, &d, &curvature, &edge_d, &edge_curvature}) by_k->resize(h);
  for (Index k = 0; k < h; ++k) {
    const Index mode = 2 * k + parity;
    double edge_h1 = 0, edge_h2 = 0;
    for (int i = 0; i < 5; ++i) {
      const double both_sides = std::sqrt(2.0) * cosine(mode, i, n);
      edge_h1 += H1.edge[i] * both_sides;
      edge_h2 += mode == 0 ? 0 : H2.edge[i] * both_sides;  // exactly zero on a constant
      if (i == 0) e[k] = both_sides;
    }
    const double difference = second_difference(mode, n);
    const double h1 = H1.inner[1] + H1.inner[0] * (2 + difference);
    curvature[k] = scheme.weight * scheme.r * H2.inner[0] * difference;
    edge_curvature[k] = scheme.weight * scheme.r * edge_h2;
    d[k] = scheme.weight * h1 + curvature[k] / 12;
    edge_d[k] = scheme.weight * edge_h1 + edge_curvature[k] / 12;
  }
  const Index rows = rho_stride ? m : 1;
  rho_x.resize(rows * h);
  for (Index l = 0; l < rows; ++l) {
    for (Index k = 0; k < h; ++k)
      rho_x[l * h + k] = scheme.penalty_weight * penalty.along_x[l * n + 2 * k + parity];
  }
  a.resize(m);
  bend.resize(m);
  for (Index l = 0; l < m; ++l) {
    a[l] = cosine(l, 0, m);
    bend[l] = second_difference(l, m);
  }
  rho_y = scheme.penalty_weight * view(penalty.along_y);
  kept_y = 1 - view(penalty.along_y).array();
}

Matrix Modes::times_k(const Matrix& rows) const {
  const Vector edge = edge_curvature - e.cwiseProduct(curvature);
  return 0.5 * (rows * curvature.asDiagonal() + (rows * e).lazyProduct(edge.transpose()));
}

Matrix Modes::times_k_transposed(const Matrix& rows) const {
  const Vector edge = edge_curvature - e.cwiseProduct(curvature);
  return 0.5 * (rows * curvature.asDiagonal() + (rows * edge).lazyProduct(e.transpose()));
}

double Modes::gradient(const double* u, const Vector& data, double* out) const {
  using Row = Eigen::Map<Vector>;
  const auto top_indicator = [&](Index l) { return l % 2 ? -a[l] : a[l]; };

  // The stencil, reflected at the bottom and the top.
  Vector bottom_of_u = Vector::Zero(h), top = Vector::Zero(h);
  for (Index l = 0; l < m; ++l) {
    const VectorView in(u + l * h, h);
    Row row(out + l * h, h);
    row = (bend[l] * d + curvature).cwiseProduct(in);
    const double side =
        ((bend[l] * edge_d + edge_curvature).cwiseProduct(in) - e.cwiseProduct(row)).sum();
    row += side * e;
    bottom_of_u += a[l] * in;
    top += top_indicator(l) * row;
  }

  // A's own rows: correct the bottom one, and drop the top one. The top is large, so what
  // rounding leaves of it is dropped again below; the inverse would amplify it by 1 / beta^2.
  const Vector correction = times_k_transposed(bottom_of_u.transpose()).transpose();
  const Vector misfit = bottom_of_u - data;
  Vector bottom = Vector::Zero(h), top_left = Vector::Zero(h);
  double residual = misfit.squaredNorm();
  for (Index l = 0; l < m; ++l) {
    Row row(out + l * h, h);
    row -= top_indicator(l) * top + a[l] * correction;
    bottom += a[l] * row;
    top_left += top_indicator(l) * row;
    residual += row.squaredNorm();
  }

  // The transpose, and the penalty.
  const Vector on_bottom = misfit - times_k(bottom.transpose()).transpose();
  for (Index l = 0; l < m; ++l) {
    const double* in = u + l * h;
    double* row = out + l * h;
    Row(row, h) -= top_indicator(l) * top_left;
    const double side = Row(row, h).dot(e);
#pragma omp simd
    for (Index k = 0; k < h; ++k) {
      row[k] = -(tau(l, k) * (row[k] - side * e[k]) + side * b(l, k) + a[l] * on_bottom[k] +
                 square(rho(l, k)) * in[k]);
    }
  }
  return residual;
}

double Modes::penalty(const double* u) const {
  double sum = 0;
  for (Index l = 0; l < m; ++l) {
#pragma omp simd reduction(+ : sum)
    for (Index k = 0; k < h; ++k) sum += square(rho(l, k) * u[l * h + k]);
  }
  return sum;
}

}  // namespace unlaplace::detail
