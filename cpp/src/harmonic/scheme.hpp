// The fourth-order compact scheme on a grid, and A and C_beta there.
#pragma once

#include <array>
#include <unlaplace/harmonic.hpp>

#include "support/executor.hpp"

namespace unlaplace::detail {

// H1 u'' = H2 u / h^2. Each has an inner row, and a first row that the last one mirrors.
struct Stencil {
  std::array<double, 3> inner;
  std::array<double, 5> edge;
};
inline constexpr Stencil H1{{0.1, 1, 0.1}, {1, 10, 0, 0, 0}};
inline constexpr Stencil H2{{1.2, -2.4, 1.2}, {145.0 / 12, -76.0 / 3, 14.5, -4.0 / 3, 1.0 / 12}};

struct Scheme {
  Scheme(const Grid& grid, Scaling scaling);  // checks the grid

  Index n, m;  // points in x and in y
  double hx, hy;
  double r;               // (hy / hx)^2
  double weight;          // of every block row of A but the first
  double penalty_weight;  // of I - C_beta
};

// The eigenvalues of I - C_beta in the DCT-II basis. On y-mode l and x-mode k that is
// along_y[l] + (1 - along_y[l]) along_x[l * stride + k], so a product of two symbols needs no
// table.
struct Penalty {
  // For the symbol exp(-(|beta xi|^order + |beta eta|^order) / order). Cauchy's has order 1.
  Penalty(const Scheme& scheme, double beta, double order = 1);
  // For any symbol: m rows of n eigenvalues, of which the first is zero.
  Penalty(const Scheme& scheme, Values table);

  Values along_y, along_x;
  Index stride;
};

SparseMatrix assemble(const Scheme& scheme);

// C_beta, the weighted I - C_beta, or its square.
enum class Filter { mollifier, penalty, penalty_squared };

void apply_filter(double* u, const Scheme& scheme, const Penalty& penalty, Filter filter,
                  Executor& executor);

enum class Direction { forward, inverse };

// The orthonormal 2-D DCT-II of a row-major array, or its inverse, in place.
void cosine_transform(double* data, Index rows, Index cols, Direction direction,
                      Executor& executor);

// For each angle, the sum of terms[j] cos(j angle).
Values cosine_sums(const Values& terms, const Values& angles);

}  // namespace unlaplace::detail
