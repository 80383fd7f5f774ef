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
  constexpr double longest = 0.0575;  // in the logarithm
  return with_parts(points, (log_steps(points) / longest).ceil());
}

Matrix largest_signals(const Array& grid, const Matrix& signals, const Ceiling& ceiling) {
  const Array steps = log_steps(grid);
  const Array widths = over(steps, steps.tail(1));
  return scale_columns(signals, ceiling.amplitudes(signals) * widths.sqrt());
}

// The error is largest at the middle of a step, and falls with its square.
FineGrid::FineGrid(const Array& coarse, const Responder& respond, const Ceiling& ceiling) {
  constexpr double allowed = 0.1, most_added = 3000;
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
  slack = std::max(allowed, square(roots.sum() / most_added));
  points = with_parts(coarse, (roots / std::sqrt(slack)).ceil().max(1.0));
}

// A function leaves its chord by at most h^2 / 8 times its second derivative. That is known only
// from differences around the step, so h^2 / 5 is allowed.
Bracket bracket(const Array& grid, const Array& values) {
  const Index steps = grid.size() - 1;
  const Array h = log_steps(grid), slopes = (values.tail(steps) - values.head(steps)) / h;
  Array bends = Array::Zero(grid.size());
  bends.segment(1, steps - 1) = 2 * (slopes.tail(steps - 1) - slopes.head(steps - 1)) /
                                (h.tail(steps - 1) + h.head(steps - 1));
  Bracket found{values, values};
  for (Index j = 0; j < steps; ++j) {
    const double below = square(h[j]) / 5 * std::max({bends[j], bends[j + 1], 0.0});
    const double above = square(h[j]) / 5 * std::max({-bends[j], -bends[j + 1], 0.0});
    for (Index end : {j, j + 1}) {
      found.lower[end] = std::min(found.lower[end], values[end] - below);
      found.upper[end] = std::max(found.upper[end], values[end] + above);
    }
  }
  if (values.minCoeff() >= 0) found.lower = found.lower.max(0.0);
  return found;
}

}  // namespace unlaplace::detail
