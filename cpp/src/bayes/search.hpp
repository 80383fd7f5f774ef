#pragma once

#include "bayes/atoms.hpp"
#include "team.hpp"

namespace unlaplace::detail {

struct SearchLimits {
  int atoms;    // in one model
  int parents;  // models of each size that are grown further
  int fits;     // tried for each parent
};

// The best model found for each combination of kinds, the empty one among them.
std::vector<Model> search_models(const Dictionary& dictionary, const Vector& y,
                                 const SearchLimits& limits, Team& team);

}  // namespace unlaplace::detail
