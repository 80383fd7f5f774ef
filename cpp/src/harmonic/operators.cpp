#include "harmonic/scheme.hpp"

namespace unlaplace::detail {

SparseMatrix assemble(const Scheme& scheme) {
  const Index n = scheme.n, m = scheme.m;
  SparseMatrix a;
  a.row_starts.reserve(n * m + 1);
  a.columns.reserve(3 * (3 * n + 4) * m);
  a.values.reserve(a.columns.capacity());
  const auto put = [&](Index column, double value) {
    a.columns.push_back(column);
    a.values.push_back(value);
  };
  // Row i of the block (of_h1 H1 + of_h2 H2), which multiplies row j of U.
  const auto put_block = [&](Index i, Index j, double of_h1, double of_h2) {
    const auto mix = [&](double h1, double h2) {
      return scheme.weight * (of_h1 * h1 + of_h2 * h2);
    };
    if (i == 0) {
      for (int k = 0; k < 5; ++k) put(j * n + k, mix(H1.edge[k], H2.edge[k]));
    } else if (i == n - 1) {
      for (int k = 4; k >= 0; --k) put(j * n + i - k, mix(H1.edge[k], H2.edge[k]));
    } else {
      for (int k = 0; k < 3; ++k) put(j * n + i - 1 + k, mix(H1.inner[k], H2.inner[k]));
    }
  };
  for (Index j = 0; j < m; ++j) {
    const double share = j == 1 ? 0.5 : 1.0;
    for (Index i = 0; i < n; ++i) {
      a.row_starts.push_back(Index(a.values.size()));
      if (j == 0) {
        put(i, 1.0);
        continue;
      }
      if (j > 1) put_block(i, j - 2, 1, scheme.r / 12);           // D
      put_block(i, j - 1, -2 * share, 5 * scheme.r / 6 * share);  // D1
      put_block(i, j, 1, scheme.r / 12);                          // D
    }
  }
  a.row_starts.push_back(Index(a.values.size()));
  return a;
}

void apply_filter(double* u, const Scheme& scheme, const Penalty& penalty, Filter filter,
                  Executor& executor) {
  cosine_transform(u, scheme.m, scheme.n, Direction::forward, executor);
  for (Index l = 0; l < scheme.m; ++l) {
    double* row = u + l * scheme.n;
    const double along_y = penalty.along_y[l], *along_x = &penalty.along_x[l * penalty.stride];
    for (Index k = 0; k < scheme.n; ++k) {
      const double rho = along_y + (1 - along_y) * along_x[k];
      const double weighted = scheme.penalty_weight * rho;
      row[k] *= filter == Filter::mollifier ? 1 - rho
                : filter == Filter::penalty ? weighted
                                            : square(weighted);
    }
  }
  cosine_transform(u, scheme.m, scheme.n, Direction::inverse, executor);
}

}  // namespace unlaplace::detail
