#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// An even grid in ln t, on which the trapezoid rule gives the Laplace transform of a smooth f
// with spectral accuracy. Below the grid, f follows the line through its first and `anchor` values.
struct TimeGrid {
  TimeGrid(double low, double high, double step, const Array& nodes, const RowMatrix& basis);

  // Cubic interpolation in ln t, holding the end values beyond the grid.
  Array interpolate(const Array& values, const Array& log_times) const;
  // The same, but following that line.
  Array evaluate(const Array& f, const Array& log_times) const;

  static constexpr Index anchor = 6;
  double lean(double time) const { return (time - t[0]) / (t[anchor] - t[0]); }

  double step;
  Array log_t, t;
  Matrix at_nodes;     // from f on the grid to its transform at the nodes
  RowMatrix response;  // and to its coordinates
};

}  // namespace unlaplace::detail
