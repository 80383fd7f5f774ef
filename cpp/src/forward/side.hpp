// One of a map's two axes: its samples, its bins and the kernel between them.
#pragma once

#include <unlaplace/distribution2d.hpp>

#include "forward/forward.hpp"

namespace unlaplace::detail {

// The prior of the factor in 1 - factor * E.
struct RecoveryFactor {
  double usual = 1, spread = 0;
};

struct Side : Forward {
  // `number` is 1 or 2. An empty `bins` asks for the default, and a `matrix` replaces `kind`.
  Side(int number, const Values& x, const Values& bins, Kernel kind, const Values& matrix);

  Index samples() const { return kernel.rows(); }
  Index bins() const { return kernel.cols(); }
  // The kernel, or any linear image of it, at another factor. `ones` is the same image of 1.
  Matrix at_factor(const Matrix& image, const Vector& ones, double other) const;

  Array log_tau, widths;  // the latter relative to their mean
  double step;            // the mean width, in ln tau
  Matrix kernel;          // by sorted sample and bin, about 1 at its largest
  double height = 1;      // what it was divided by for that
  Array visibility;       // of each bin, from 0 to 1
  bool inverts = false;
  RecoveryFactor factor;  // `kernel` is at the usual one. With no spread, it has no such factor
};

using Sides = std::array<Side, 2>;

}  // namespace unlaplace::detail
