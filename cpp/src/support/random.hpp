// Random numbers that are the same on every run and platform.
#pragma once

#include <random>

#include "support/linalg.hpp"

namespace unlaplace::detail {

class Random {
 public:
  explicit Random(std::uint64_t seed = std::mt19937_64::default_seed) : engine_(seed) {}

  double uniform() { return (double(engine_() >> 11) + 0.5) * 0x1p-53; }

  Vector normal(Index count) {
    Vector values(count);
    for (double& value : values) {
      const double radius = std::sqrt(-2 * std::log(uniform()));
      value = radius * std::cos(2 * pi * uniform());
    }
    return values;
  }

 private:
  std::mt19937_64 engine_;
};

// Antithetic draws: standard normal numbers, each lot followed by its negative. That cancels most
// of the sampling error in a mean.
class Antithetic {
 public:
  explicit Antithetic(std::uint64_t seed = std::mt19937_64::default_seed) : random_(seed) {}

  const Vector& next(Index count) {
    return (fresh_ = !fresh_) ? last_ = random_.normal(count) : last_ *= -1;
  }

 private:
  Random random_;
  Vector last_;
  bool fresh_ = false;
};

}  // namespace unlaplace::detail
