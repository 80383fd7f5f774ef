#include <unlaplace/rules.hpp>

#include "support/executor.hpp"

namespace unlaplace::rules {

using detail::FloatingPointScope;
using detail::require_positive;

// With t = exp(-exp(u)), the equation is exp(u) / 2 + p u = ln(rho / delta). Its left side is
// convex, so Newton's method falls to the root from any point above it.
double order_optimal(double delta, double order, double rho, double p) {
  const FloatingPointScope floating_point;
  require_positive(delta, "delta");
  require_positive(order, "order");
  require_positive(rho, "rho");
  require_positive(p, "p");
  const double target = std::log(rho) - std::log(delta);
  double u = std::min(target / p, std::log(std::max(2 * target, 1.0)));
  for (double before = INFINITY; u < before;) {
    before = u;
    u -= (std::exp(u) / 2 + p * u - target) / (std::exp(u) / 2 + p);
  }
  return std::exp(-std::exp(u) / (2 * order));
}

double power(double delta, double order, double c, double theta) {
  const FloatingPointScope floating_point;
  if (!(theta > 0 && theta < 1))
    throw std::invalid_argument(
        detail::format("theta must lie strictly between 0 and 1, but is %g", theta));
  require_positive(delta, "delta");
  require_positive(order, "order");
  require_positive(c, "c");
  return c * std::pow(delta, theta / order);
}

double calibrated(double delta, double order) {
  const FloatingPointScope floating_point;
  if (order != 1)
    throw std::invalid_argument(
        detail::format("the rule 'calibrated' needs a mollifier of order 1, not %g", order));
  require_positive(delta, "delta");
  return std::hypot(6e-7, 1.8e-3 * delta);
}

}  // namespace unlaplace::rules
