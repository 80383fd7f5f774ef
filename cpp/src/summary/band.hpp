#pragma once

#include "summary/posterior.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

struct Band {
  Array mean, lower, upper;
  Vector curve;
};

// The estimate of a signed f, and its pointwise 95% band.
Band summarise_band(const SignedPosterior& posterior, Executor& executor);

}  // namespace unlaplace::detail
