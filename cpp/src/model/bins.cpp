#include "model/bins.hpp"

#include <numeric>

#include "model/axis.hpp"
#include "support/linalg.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {

std::vector<Index> sorting(const Values& values) {
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return values[a] < values[b]; });
  return order;
}

Values checked_bins(Values tau, const char* name) {
  require_finite(tau, name);
  std::sort(tau.begin(), tau.end());
  if (tau.size() < 3)
    throw std::invalid_argument(
        format("%s must have at least 3 bins, but has %zu", name, tau.size()));
  if (!(tau[0] > 0))
    throw std::invalid_argument(format("%s must be positive, but is %g", name, tau[0]));
  for (std::size_t j = 1; j < tau.size(); ++j) {
    if (!(tau[j] > (1 + 1e-9) * tau[j - 1]))
      throw std::invalid_argument(format("%s must not repeat a value", name));
  }
  return tau;
}

Values log_bins(double low, double high) {
  const Index count = std::clamp<Index>(std::lround(25 * std::log10(high / low)), 100, 400);
  return to_std(low * Array::LinSpaced(count, 0, std::log(high / low)).exp());
}

}  // namespace unlaplace::detail
