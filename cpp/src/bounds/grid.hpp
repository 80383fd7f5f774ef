// The points at which a non-negative curve may have its amplitudes. Between two of them a component
// is taken for a mixture of theirs, so they lie as closely as the samples' precision calls for.
#pragma once

#include <functional>

#include "support/dense.hpp"

namespace unlaplace::detail {

// The signals of unit amplitudes at some points, as columns, where the noise is 1.
using Responder = std::function<Matrix(const Array& points)>;

// No amplitude is presumed to exceed `total`, nor its signal to be longer than the samples. This
// decides only how the work is spent.
struct Ceiling {
  Array amplitudes(const Matrix& signals) const;

  double length, total = INFINITY;
};

// These points, and as many between them as give 40 in a decade.
Array coarse_grid(const Array& points);

// The signals of the largest amplitudes on a grid, weighted so that its spacing does not matter.
Matrix largest_signals(const Array& grid, const Matrix& signals, const Ceiling& ceiling);

struct FineGrid {
  // With each step cut until a mixture is within a tenth of a standard deviation of the component.
  FineGrid(const Array& coarse, const Responder& respond, const Ceiling& ceiling);

  Array points;
  double slack;  // that error, which is larger if it would take too many points
};

// Weights at a grid's points, such that a function lies between their two straight interpolations.
struct Bracket {
  Array lower, upper;
};

// From a smooth function's values. A Gaussian is smooth enough if no step is longer than its width.
Bracket bracket(const Array& grid, const Array& values);

}  // namespace unlaplace::detail
