#include "forward/axis.hpp"

#include <algorithm>

#include "support/text.hpp"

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

Axis::Axis(const Values& points, const char* name, Index skip) : name(name) {
  constexpr double widest_range = 1e60;
  require_finite(points, name, false);
  order = sorting(points);
  if (!points.empty()) unit = points[order.back()];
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

}  // namespace unlaplace::detail
