// Faults of single samples along a map's longer axis, found as they are in one decay.
#pragma once

#include "forward/side.hpp"
#include "reduce/whitener.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

struct MapFaults {
  // It replaces each outlier in the sorted `values` by what the rest of its row predicts.
  MapFaults(const Sides& sides, RowMatrix& values, Executor& executor);

  // For each side. Beside a noise that is `inflation` times as large, the echoes matter less.
  std::array<Whitener, 2> whiteners(double inflation) const;

  int long_side;
  Covariance echoes;  // what unsteady first ones add to a white noise of 1; empty if they are not
  Index spikes = 0;
};

}  // namespace unlaplace::detail
