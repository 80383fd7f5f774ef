#include "support/basics.hpp"

#include <unsupported/Eigen/SpecialFunctions>

namespace unlaplace::detail {

std::pair<double, double> noise_ratio_limits(double dof) {
  constexpr double false_alarm = 3.72;  // standard deviations: a chance of 1e-4
  // The cube root of chi-squared is nearly normal (Wilson and Hilferty).
  const double variance = 2 / (9 * std::max(dof, 1.0));
  const auto ratio = [&](double z) {
    return std::pow(std::max(1 - variance + z * std::sqrt(variance), 0.0), 1.5);
  };
  return {std::min(ratio(-false_alarm), 0.7), std::max(ratio(false_alarm), 1.15)};
}

bool exceeds_chance(double ratio, double dof_above, double dof_below, double chance) {
  const double share = dof_below / (dof_below + dof_above * std::max(ratio, 1.0));
  return Eigen::numext::betainc(dof_below / 2, dof_above / 2, share) < chance;
}

double squares_quantile(double probability, double count, double dof) {
  const auto below = [&](double squares) {
    if (dof > 1e7) return Eigen::numext::igamma(count / 2, squares / 2);
    return 1 - Eigen::numext::betainc(dof / 2, count / 2, dof / (dof + squares));
  };
  double low = -80, high = 80;  // its logarithm
  while (high - low > 1e-8)
    (below(std::exp((low + high) / 2)) < probability ? low : high) = (low + high) / 2;
  return std::exp(high);
}

}  // namespace unlaplace::detail
