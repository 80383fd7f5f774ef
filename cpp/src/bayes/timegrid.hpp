#pragma once

#include "linalg.hpp"

namespace unlaplace::detail {

// An even grid in ln t, on which the trapezoid rule gives the Laplace transform of a smooth f
// with spectral accuracy. Below the grid, f is held at its first value.
struct TimeGrid {
  TimeGrid(double low, double high, double step, const Array& nodes, const RowMatrix& basis);

  // Cubic interpolation in ln t, holding the end values beyond the grid.
  Array interpolate(const Array& values, const Array& log_times) const;

  double step;
  Array log_t, t;
  Matrix at_nodes;     // from f on the grid to its transform at the nodes
  RowMatrix response;  // and to its coordinates
};

}  // namespace unlaplace::detail
