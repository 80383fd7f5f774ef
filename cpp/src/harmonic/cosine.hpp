#pragma once

#include "support/executor.hpp"

namespace unlaplace::detail {

enum class Direction { forward, inverse };

// The orthonormal 2-D DCT-II of a row-major array, or its inverse, in place.
void cosine_transform(double* data, Index rows, Index cols, Direction direction,
                      Executor& executor);

}  // namespace unlaplace::detail
