#pragma once

#include <string>

#include "support/basics.hpp"

namespace unlaplace::detail {

// Sample points x >= 0, sorted and scaled to end at 1, so that no later stage sees their unit.
struct Axis {
  // There must be enough of them beyond the lowest `skip`.
  Axis(const Values& points, const char* name, Index skip = 0);

  Index size() const { return Index(x.size()); }

  const char* name;
  std::vector<Index> order;  // where each sorted point was given
  double unit = 0;
  Values x;
  double lowest;  // the smallest that is positive and not skipped
};

inline constexpr Index fewest_samples = 4;

std::string not_finite_message(const char* name, Index place, double value);

// Throws, naming the first value that is at fault.
void require_finite(const Values& values, const char* name, bool allow_negative = true);

}  // namespace unlaplace::detail
