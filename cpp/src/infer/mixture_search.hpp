#pragma once

#include "infer/mixture.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

struct SearchLimits {
  int atoms;    // in one mixture
  int parents;  // mixtures of each size that are grown further
  int fits;     // tried for each parent
};

// The best mixture found for each combination of kinds, the empty one among them.
std::vector<Mixture> search_mixtures(const Dictionary& dictionary, const Vector& y,
                                     const SearchLimits& limits, Executor& executor);

}  // namespace unlaplace::detail
