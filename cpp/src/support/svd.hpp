#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

struct LeftSingular {
  Matrix vectors;
  Array values;  // falling
};

// The singular values above `smallest`, with their left vectors. Its cost grows with that rank
// alone, where Eigen's decompositions pay for the full size.
LeftSingular left_singular(Matrix matrix, double smallest);

}  // namespace unlaplace::detail
