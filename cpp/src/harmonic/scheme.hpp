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

// The eigenvalues 1 - exp(-beta xi) of I - C_beta along one axis, in the DCT-II basis.
std::vector<double> penalty_symbol(double beta, Index points, double step);

SparseMatrix assemble(const Scheme& scheme);

enum class Filter { mollifier, penalty_squared };  // C_beta, or the weighted (I - C_beta)^2

void apply_filter(double* u, const Scheme& scheme, double beta, Filter filter, Executor& executor);

enum class Direction { forward, inverse };

// The orthonormal 2-D DCT-II of a row-major array, or its inverse, in place.
void cosine_transform(double* data, Index rows, Index cols, Direction direction,
                      Executor& executor);

}  // namespace unlaplace::detail
