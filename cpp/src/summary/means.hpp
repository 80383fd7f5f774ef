// The means of a distribution that particular fields report.
#pragma once

#include "summary/intervals.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {

// Each needs the result's amplitudes. Without any draws, there are no intervals.

// By amplitude, and by amplitude times tau.
void add_lifetimes(Distribution& result, const BinnedDraws& draws, const Array& tau);

// The mean decay time and the polydispersity index of ISO 22412, with dust left out and noted.
void add_cumulants(Distribution& result, const BinnedDraws& draws, const Array& tau, Notes& notes);

}  // namespace unlaplace::detail
