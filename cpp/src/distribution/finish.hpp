// Writes a distribution's bins, numbers and warnings, whichever route led to it.
#pragma once

#include "distribution/bins.hpp"
#include "pipeline/report.hpp"

namespace unlaplace::detail {

// A posterior: the draws of one signal or of several, or a pooled row's mixture of Gaussians.
class Source {
 public:
  virtual ~Source() = default;

  // The amplitudes, their bands, and any peaks that it has at hand.
  virtual void add_bins(Distribution& result) const = 0;
  // Of the setup's quantity at this place.
  virtual Estimate measure(std::size_t quantity) const = 0;
  virtual const BinnedDraws* drawn() const { return nullptr; }
  // The places of the samples that were fitted, on the sorted axis.
  virtual const Places& used() const = 0;
  // Of each bin, at the last of those, as in `Model::remaining`.
  virtual const Array& remaining() const = 0;
};

// What a result can be checked against.
struct Measured {
  // What a measurement gave by itself. Its amplitudes and its times are these multiples of the
  // joint result's.
  struct Alone {
    const Distribution* result;
    double gain, tau_ratio;
  };

  Array samples;  // by sorted sample, and NaN where one is not used; none for a joint result
  std::vector<Alone> members = {};
};

// It adds its findings to the report, and moves the rest of that into the result.
Distribution finish(const BinSetup& setup, const Source& source, Report& report,
                    const Measured& measured);

}  // namespace unlaplace::detail
