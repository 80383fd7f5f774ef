#include "bounds/grid.hpp"

namespace unlaplace::detail {
namespace {

Array log_steps(const Array& grid) {
  return (grid.tail(grid.size() - 1) / grid.head(grid.size() - 1)).log();
}

// With each step cut into so many equal parts of its logarithm.
Array with_parts(const Array& grid, const Array& parts) {
  const Array steps = log_steps(grid) / parts;
  Values points{grid[0]};
  for (Index j = 0; j < steps.size(); ++j) {
    for (double k = 1; k < parts[j]; ++k) points.push_back(grid[j] * std::exp(k * steps[j]));
    points.push_back(grid[j + 1]);
  }
  return view(points);
}

}  // namespace

Array Ceiling::amplitudes(const Matrix& signals) const {
  const Array most = length / (column_norms(signals) + 1e-150);
  return most.min(std::max(total, most.minCoeff()));
}

Array coarse_grid(const Array& points) {
  constexpr double longest = 0.1;  // in the logarithm
  return with_parts(points, (log_steps(points) / longest).ceil());
}

Matrix largest_signals(const Array& grid, const Matrix& signals, const Ceiling& ceiling) {
  const Array steps = log_steps(grid);
  const Array widths = over(steps, steps.tail(1));
  return scale_columns(signals, ceiling.amplitudes(signals) * widths.sqrt());
}

// The error is largest at the middle of a step, and falls with its square.
FineGrid::FineGrid(const Array& coarse, const Responder& respond, const Ceiling& ceiling) {
  constexpr double allowed = 0.5, most_added = 3000;
  const Index steps = coarse.size() - 1;
  const Matrix signals = respond(with_parts(coarse, Array::Constant(steps, 2)));
  const Array amplitudes = ceiling.amplitudes(signals);
  Array roots(steps);
  for (Index j = 0; j < steps; ++j) {
    const Index middle = 2 * j + 1;
    const Vector mixture = (signals.col(middle - 1) + signals.col(middle + 1)) / 2;
    roots[j] =
        std::sqrt(amplitudes.segment(2 * j, 3).minCoeff() * (signals.col(middle) - mixture).norm());
  }
  const double error = std::max(allowed, square(roots.sum() / most_added));
  points = with_parts(coarse, (roots / std::sqrt(error)).ceil().max(1.0));
  slack = error - allowed;
}

}  // namespace unlaplace::detail
