// Vocabulary shared by the whole core. Free of Eigen, so that the bindings can include it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace unlaplace::detail {

using Index = std::ptrdiff_t;
using Values = std::vector<double>;
using Places = std::vector<Index>;

inline constexpr double pi = 3.14159265358979323846;

inline double square(double x) { return x * x; }

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline Places places_between(Index first, Index end) {
  Places places(end - first);
  std::iota(places.begin(), places.end(), first);
  return places;
}

// The places of the values, from the least up.
Places sorting(const Values& values);

// Drops the last bits of a number, which depend on the unit that it came in. The searches in the
// method "auto" branch, so only the same bits are sure to give the same result.
inline double to_bits(double value, int bits) {
  int exponent;
  const double mantissa = std::frexp(value, &exponent);
  return std::ldexp(std::nearbyint(std::ldexp(mantissa, bits)), exponent - bits);
}
inline constexpr int fine_bits = 36;    // for axes: 1.5e-11
inline constexpr int coarse_bits = 12;  // for levels of noise, which are never known better

// A row-major table that someone else owns.
struct Table {
  const double* data;
  Index rows;
  Index cols;

  const double* row(Index i) const { return data + i * cols; }
};

// As printf would print it.
template <class... Arguments>
std::string format(const char* pattern, Arguments... arguments) {
  std::string text(std::snprintf(nullptr, 0, pattern, arguments...), ' ');
  std::snprintf(text.data(), text.size() + 1, pattern, arguments...);
  return text;
}

inline void require_positive(double value, const char* name) {
  if (!(value > 0 && std::isfinite(value)))
    throw std::invalid_argument(format("%s must be positive and finite, but is %g", name, value));
}

// Before a step that touches about so many values. Unless those are few, it is `Executor::check`
// for the call that this thread works for, so that the lowest stages need no executor handed down.
void checkpoint(double cost);

// How far a residual's size may stray from the noise, with so many degrees of freedom.
std::pair<double, double> noise_ratio_limits(double dof);

// Whether a ratio of two variances is too large, by Fisher's F.
bool exceeds_chance(double ratio, double dof_above, double dof_below, double chance = 2e-4);

// What a sum of `count` squares of standard normal numbers stays under with this probability, if
// their variance is estimated with `dof` degrees of freedom: count times F, or for infinitely many,
// chi-squared.
double squares_quantile(double probability, double count, double dof);

// Whether a fit found a signal at all, from the squared, whitened residuals without and with the
// fit.
inline bool shows_signal(double before, double after, double level) {
  constexpr double least_gain = 30;  // in chi-squared, which noise alone all but never gives
  return level == 0 || before - after > least_gain * square(std::max(level, 1e-12));
}

}  // namespace unlaplace::detail
