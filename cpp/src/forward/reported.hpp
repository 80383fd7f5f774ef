// Where a result has its numbers. Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/distribution.hpp>

#include "support/basics.hpp"

namespace unlaplace::detail {

// A number of a result, and its interval.
struct Reported {
  const char* name;
  double Distribution::* value = nullptr;
  Interval Distribution::* interval = nullptr;
};

#define REPORTED(name) \
  Reported { #name, &Distribution::name, &Distribution::name##_interval }

// What the results of one plan have, beyond what all do.
struct Contents {
  std::vector<Reported> numbers;
  Index bins, draws;
  bool has_bands;
  bool common_doubt = false;  // as in `Presumptions`
};

// What the sum of amplitude times tau is, if it is anything.
enum class Moment { none, intensity, viscosity };

}  // namespace unlaplace::detail
