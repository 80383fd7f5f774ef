#include "harmonic/scheme.hpp"

namespace unlaplace::detail {

Scheme::Scheme(const Grid& grid, Scaling scaling) : n(Index(grid.nx) + 1), m(Index(grid.ny) + 1) {
  require(grid.nx >= 4, "nx must be at least 4");
  require(grid.ny >= 2, "ny must be at least 2");
  hx = (grid.x_max - grid.c) / grid.nx;
  hy = grid.y_max / grid.ny;
  require(hx > 0 && std::isfinite(hx), "c and x_max must be finite, with x_max above c");
  require(hy > 0 && std::isfinite(hy), "y_max must be positive and finite");
  if (double(n) * double(m) > 1e11) throw std::length_error("the grid is too large for memory");
  r = square(hy / hx);
  const double refinement = scaling == Scaling::consistent ? grid.ny / 160.0 : 1.0;
  weight = std::pow(refinement, 1.5);
  penalty_weight = 1 / std::sqrt(refinement);
}

std::vector<double> penalty_symbol(double beta, Index points, double step) {
  require(beta >= 0 && std::isfinite(beta), "beta must be finite and not negative");
  std::vector<double> symbol(points);
  for (Index k = 0; k < points; ++k) symbol[k] = -std::expm1(-beta * (pi * k / (points * step)));
  return symbol;
}

}  // namespace unlaplace::detail
