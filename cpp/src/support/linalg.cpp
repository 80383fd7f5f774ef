#include "support/linalg.hpp"

namespace unlaplace::detail {

Places sorting(const Values& values) {
  Places order = places_between(0, Index(values.size()));
  if (!std::is_sorted(values.begin(), values.end()))
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return values[a] < values[b]; });
  return order;
}

Array to_bits(const Array& values, int bits) {
  return values.unaryExpr([bits](double value) { return to_bits(value, bits); });
}

Array counting(Index count) { return Array::LinSpaced(count, 0, double(count - 1)); }

Array log_grid(double low, double high, double step) {
  return low * (step * counting(Index(std::ceil(std::log(high / low) / step)) + 1)).exp();
}

Places finite_places(const Array& values) {
  Places places;
  for (Index i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) places.push_back(i);
  }
  return places;
}

Array take(const Array& values, const Places& places) { return values(places); }

double quantile(Array values, double share) {
  double* const place = values.data() + Index(share * double(values.size()));
  std::nth_element(values.data(), place, values.data() + values.size());
  return *place;
}

double scatter(const Array& values) {
  const Array steps = values.tail(values.size() - 1) - values.head(values.size() - 1);
  return std::sqrt((steps - steps.mean()).square().mean() / 2);
}

Array moving_mean(const Array& values, Index width) {
  Array sums = Array::Zero(values.size());
  for (Index i = 0; i < values.size(); ++i) {
    for (Index k = i - width / 2; k < i - width / 2 + width; ++k)
      sums[i] += values[std::clamp<Index>(k, 0, values.size() - 1)];
  }
  return sums / double(width);
}

Array moving_median(const Array& values) {
  Array middle = values;
  for (Index i = 1; i + 1 < values.size(); ++i) {
    const auto [low, high] = std::minmax(values[i - 1], values[i + 1]);
    middle[i] = std::clamp(values[i], low, high);
  }
  return middle;
}

double crossing(const Array& x, const Array& y, double level) {
  const Index i = (y > level).count();
  if (i == 0 || i == y.size()) return x[std::max<Index>(i - 1, 0)];
  return x[i - 1] + (x[i] - x[i - 1]) * (y[i - 1] - level) / (y[i - 1] - y[i]);
}

}  // namespace unlaplace::detail
