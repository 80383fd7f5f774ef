// `distribution2d`. Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/distribution2d.hpp>

#include "support/executor.hpp"

namespace unlaplace::detail {

// `any_sign` allows the signal to be upside down, as a phased one may be. It is then turned over
// in place.
Distribution2d solve_map(const Values& x1, const Values& x2, Values& signal, const Values& tau1,
                         const Values& tau2, const Distribution2dOptions& options, bool any_sign,
                         Executor& executor);

}  // namespace unlaplace::detail
