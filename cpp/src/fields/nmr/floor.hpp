// The floor that noise lays under a record of magnitudes.
#pragma once

#include "distribution/bins.hpp"
#include "pipeline/report.hpp"

namespace unlaplace::detail {

struct Floor {
  // None if the samples are no magnitudes, or stay far above the noise.
  static std::optional<Floor> find(const BinSetup& setup, double theta, const Samples& samples);

  // Lifts the fit onto it.
  void restore(Report& report, double unit) const;

  double noise;    // of either part, on the samples' scale
  Vector without;  // the samples as they would be if they had been phased
};

}  // namespace unlaplace::detail
