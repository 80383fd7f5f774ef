// From a result, and the samples that made it, to its bounds. Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/bounds.hpp>

#include "joint/joint.hpp"

namespace unlaplace::detail {

// The plans have the method "auto", whichever the result has. Those of a joint result are the
// measurements that it includes, in their order.
Bounds bound_distribution(const std::vector<JointInput>& inputs, const Distribution& result,
                          double level, Executor& executor);

// Of the result it needs `s`, `t` and the warnings.
CurveBounds bound_inversion(const Inversion& result, const Signal& signal,
                            const InvertOptions& options, std::optional<double> norm, double level,
                            Executor& executor);

}  // namespace unlaplace::detail
