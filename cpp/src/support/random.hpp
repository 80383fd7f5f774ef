// Random numbers that are the same on every run and platform, and weights from evidence.
#pragma once

#include <cmath>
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

// Standard normal numbers, each lot followed by its negative. That cancels most of the sampling
// error in a mean.
class OppositePairs {
 public:
  explicit OppositePairs(std::uint64_t seed = std::mt19937_64::default_seed) : random_(seed) {}

  const Vector& next(Index count) {
    return (fresh_ = !fresh_) ? last_ = random_.normal(count) : last_ *= -1;
  }

 private:
  Random random_;
  Vector last_;
  bool fresh_ = false;
};

inline double log_sum(const Array& logs) {
  const double top = logs.maxCoeff();
  return top + std::log((logs - top).exp().sum());
}

inline Array weights_from(const Array& logs) { return (logs - log_sum(logs)).exp(); }

// Shares out `total` draws in proportion to the weights, which sum to 1.
inline std::vector<int> share_out(const Array& weights, int total) {
  std::vector<int> counts;
  double cumulative = 0;
  int given = 0;
  for (double weight : weights) {
    cumulative += weight * total;
    counts.push_back(int(std::lround(cumulative)) - given);
    given += counts.back();
  }
  return counts;
}

}  // namespace unlaplace::detail
