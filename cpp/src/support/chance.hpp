// What chance allows of sums of squares. `dof` stands for degrees of freedom.
#pragma once

#include <utility>

namespace unlaplace::detail {

// How far a residual's size may stray from the noise.
std::pair<double, double> noise_ratio_limits(double dof);

// Whether a ratio of two variances is too large, by Fisher's F.
bool exceeds_chance(double ratio, double dof_above, double dof_below);

}  // namespace unlaplace::detail
