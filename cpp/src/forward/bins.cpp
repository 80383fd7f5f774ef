#include "forward/bins.hpp"

#include "forward/axis.hpp"
#include "support/linalg.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {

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

Values log_bins(double low, double high, Index count) {
  if (count == 0) count = std::clamp<Index>(std::lround(25 * std::log10(high / low)), 100, 400);
  return to_std(low * Array::LinSpaced(count, 0, std::log(high / low)).exp());
}

Values bin_edges(const Values& tau) {
  const Array u = view(tau).array().log();
  const Index n = u.size();
  Values edges{1.5 * u[0] - 0.5 * u[1]};
  for (Index j = 1; j < n; ++j) edges.push_back((u[j - 1] + u[j]) / 2);
  edges.push_back(1.5 * u[n - 1] - 0.5 * u[n - 2]);
  return edges;
}

}  // namespace unlaplace::detail
