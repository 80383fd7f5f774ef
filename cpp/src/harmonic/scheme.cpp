#include "harmonic/scheme.hpp"

namespace unlaplace::detail {
namespace {

Values along_axis(double beta, double order, Index points, double step) {
  require(beta >= 0 && std::isfinite(beta), "beta must be finite and not negative");
  Values penalty(points);
  for (Index k = 0; k < points; ++k)
    penalty[k] = -std::expm1(-std::pow(beta * (pi * k / (points * step)), order) / order);
  return penalty;
}

}  // namespace

Scheme::Scheme(const Grid& grid, Scaling scaling) : n(Index(grid.nx) + 1), m(Index(grid.ny) + 1) {
  require(grid.nx >= 4, "nx must be at least 4");
  require(grid.ny >= 2, "ny must be at least 2");
  hx = (grid.x_max - grid.c) / grid.nx;
  hy = grid.y_max / grid.ny;
  require(hx > 0 && std::isfinite(hx), "c and x_max must be finite, with x_max above c");
  require_positive(grid.y_max, "y_max");
  if (double(n) * double(m) > 1e11) throw std::length_error("the grid is too large for memory");
  r = square(hy / hx);
  const double refinement = scaling == Scaling::consistent ? grid.ny / 160.0 : 1.0;
  weight = std::pow(refinement, 1.5);
  penalty_weight = 1 / std::sqrt(refinement);
}

Penalty::Penalty(const Scheme& scheme, double beta, double order)
    : along_y(along_axis(beta, order, scheme.m, scheme.hy)),
      along_x(along_axis(beta, order, scheme.n, scheme.hx)),
      stride(0) {}

Penalty::Penalty(const Scheme& scheme, Values table)
    : along_y(scheme.m), along_x(std::move(table)), stride(scheme.n) {
  require(Index(along_x.size()) == scheme.m * scheme.n, "the symbol does not fit the grid");
}

}  // namespace unlaplace::detail
