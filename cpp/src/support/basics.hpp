// Vocabulary shared by the whole core. Free of Eigen, so that the bindings can include it.
#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <stdexcept>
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

}  // namespace unlaplace::detail
