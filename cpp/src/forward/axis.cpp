#include "forward/axis.hpp"
#include "support/linalg.hpp"

namespace unlaplace::detail {

std::string not_finite_message(const char* name, Index place, double value) {
  const char* text = std::isnan(value) ? "nan" : value > 0 ? "inf" : "-inf";
  return format("%s must be finite, with no NaN or infinity: %s[%td] is %s", name, name, place,
                text);
}

void require_finite(const Values& values, const char* name, bool allow_negative) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      throw std::invalid_argument(not_finite_message(name, Index(i), values[i]));
    }
    if (values[i] < 0 && !allow_negative) {
      throw std::invalid_argument(format("%s must not be negative, but holds %g", name, values[i]));
    }
  }
}

Axis::Axis(const Values& points, const char* name, Index skip, std::optional<double> end)
    : name(name), points(points) {
  constexpr double widest_range = 1e60;
  require_finite(points, name, false);
  order = sorting(points);
  if (!points.empty()) unit = end.value_or(points[order.back()]);
  for (Index i : order) x.push_back(unit > 0 ? to_bits(points[i] / unit, fine_bits) : 0);

  Index distinct = 0;
  for (Index i = skip; i < size(); ++i) distinct += i == skip || x[i] > x[i - 1];
  if (distinct < fewest_samples) {
    throw std::invalid_argument(
        format("too few samples: at least %td different values of %s are needed, and there are %td",
               fewest_samples, name, distinct) +
        (skip ? format(" after skipping %td", skip) : ""));
  }
  lowest = *std::upper_bound(x.begin() + skip, x.end(), 0.0);
  if (lowest * widest_range < 1) {
    throw std::invalid_argument(
        format("%s spans too many decades: from %g to %g", name, lowest * unit, unit));
  }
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

Values covered_below(const Values& tau, double below) {
  const Array edges = view(bin_edges(tau)), first = edges.head(tau.size());
  return to_std(((std::log(below) - first) / (edges.tail(tau.size()) - first)).max(0.0).min(1.0));
}

}  // namespace unlaplace::detail
