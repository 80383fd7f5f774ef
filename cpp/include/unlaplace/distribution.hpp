// The distribution of relaxation times behind a measured decay.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <unlaplace/common.hpp>
#include <unlaplace/export.hpp>
#include <vector>

namespace unlaplace {

// With E = exp(-time / tau), a component is E, 1 - factor * E, 1 - E, or exp(-time * tau).
enum class Kernel { decay, inversion, saturation, diffusion };

struct DistributionOptions {
  Method method = Method::automatic;
  Kernel kernel = Kernel::decay;
  bool offset = false;  // fit a constant of either sign as well
  Noise noise;
  std::optional<int> skip;  // of the earliest samples; by default, those that nothing explains
  // A kernel of your own, in place of `kernel`: a row for each sample, with a value for each tau.
  std::vector<double> matrix = {};
};

// The ends of a 95% interval.
using Interval = std::array<double, 2>;
inline constexpr Interval no_interval{not_available, not_available};

// The part of a distribution between two valleys.
struct Peak {
  double position = not_available;  // its log-mean
  double share = not_available;     // of the total
  double width = not_available;     // its standard deviation, in decades
  Interval position_interval = no_interval;
  Interval share_interval = no_interval;
  Interval width_interval = no_interval;
  double top = not_available;          // where it is highest
  double probability = not_available;  // that there is a peak here at all
};

// `logtime` leaves the bands empty and the intervals not available.
struct Distribution {
  std::vector<double> tau, amplitude, lower, upper;  // by bin
  // The band of the share of the total that lies in each bin and those below it.
  std::vector<double> cumulative_lower, cumulative_upper;
  double total = not_available;
  Interval total_interval = no_interval;
  double log_mean = not_available;
  Interval log_mean_interval = no_interval;
  std::vector<Peak> peaks;
  double offset = not_available;
  double inversion_factor = not_available;

  std::vector<double> time, signal, fit, sigma;  // by sample, in the order given
  double noise = not_available;                  // the median of sigma
  std::string noise_model;                       // in words
  int skipped = 0;
  double beta = not_available;  // the mollifier's width, for `logtime`
  std::string kernel, method;   // by their names in Python
  std::string status;           // "ok"; "noise" if no signal shows above it; or "zero"
  std::vector<std::string> warnings;
};

// Finds amplitudes >= 0 in the bins `tau` whose components sum to the signal. The times may come
// in any order. Without `tau`, the bins cover what the samples resolve.
UNLAPLACE_API Distribution distribution(const std::vector<double>& time,
                                        const std::vector<double>& signal,
                                        const std::vector<double>& tau = {},
                                        const DistributionOptions& options = {});

}  // namespace unlaplace
