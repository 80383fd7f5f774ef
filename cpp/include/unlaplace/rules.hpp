// The paper's rules that choose beta, the mollifier's width, before any solve.
//
// `delta` is |noise| / |g|, and `order` is the mollifier's: 1 for Cauchy's, 2 for Gauss's. Each
// rule throws std::invalid_argument unless all of its arguments are positive and finite.
#pragma once

#include <functional>
#include <unlaplace/export.hpp>

namespace unlaplace::rules {

using Rule = std::function<double(double delta, double order)>;

// (Theta_p^-1(delta / rho))^(1 / (2 order)), where Theta_p(t) = sqrt(t) / (-ln t)^p: theorem 4.1.
// `p` is the smoothness of f in ln t, and `rho` the norm in that source condition.
UNLAPLACE_API double order_optimal(double delta, double order = 1, double rho = 1, double p = 1);

// c delta^(theta / order): corollary 4.1. It also throws unless theta < 1.
UNLAPLACE_API double power(double delta, double order = 1, double c = 1, double theta = 0.5);

// sqrt(6e-7^2 + (1.8e-3 delta)^2), as measured for the harmonic method on a grid with
// x_max - c = 7. It also throws unless the order is 1.
UNLAPLACE_API double calibrated(double delta, double order = 1);

}  // namespace unlaplace::rules
