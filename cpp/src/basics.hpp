// Vocabulary shared by the whole core. Free of Eigen, so that the bindings can include it.
#pragma once

#include <cstddef>
#include <stdexcept>

namespace unlaplace::detail {

using Index = std::ptrdiff_t;

inline constexpr double pi = 3.14159265358979323846;

inline double square(double x) { return x * x; }

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

// A row-major table that someone else owns.
struct Table {
  const double* data;
  Index rows;
  Index cols;

  const double* row(Index i) const { return data + i * cols; }
};

}  // namespace unlaplace::detail
