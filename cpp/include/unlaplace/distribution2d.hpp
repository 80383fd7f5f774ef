// The map of two relaxation times, or of a diffusion coefficient and a time, behind a matrix of
// samples.
#pragma once

#include <unlaplace/distribution.hpp>

namespace unlaplace {

struct Distribution2dOptions {
  std::array<Kernel, 2> kernels{Kernel::inversion, Kernel::decay};
  std::optional<double> noise = {};  // the standard deviation of a sample; by default, estimated
  bool offset = false;               // fit a constant of either sign as well
  int workers = 0;                   // threads; 0 for all cores
  // Kernels of your own, in place of `kernels`: a row for each x, with a value for each tau.
  std::array<std::vector<double>, 2> matrices = {};
  Progress progress = {};
};

// A value for the first axis, and one for the second.
using Pair = std::array<double, 2>;
inline constexpr Pair no_pair{not_available, not_available};

// A part of a map.
struct Region {
  double share = not_available;  // of the total
  Interval share_interval = no_interval;
  Pair log_mean = no_pair;
  std::array<Interval, 2> log_mean_interval{no_interval, no_interval};
  double ratio = not_available;  // of the first log-mean to the second
  Interval ratio_interval = no_interval;
};

// The part of a map that rises to one top.
struct Peak2d : Region {
  Pair top = no_pair;
  double probability = not_available;  // that there is a peak here at all
  std::array<Interval, 2> top_interval{no_interval, no_interval};
};

// A map summed over the other axis.
struct Marginal {
  std::vector<double> tau, amplitude, lower, upper;
};

// Matrices are stored row by row, with a row for each tau1 or x1.
struct UNLAPLACE_STRINGS Distribution2d {
  std::vector<double> tau1, tau2;
  std::vector<double> amplitude, lower, upper;
  double total = not_available;
  Interval total_interval = no_interval;
  Pair log_mean = no_pair;
  std::array<Interval, 2> log_mean_interval{no_interval, no_interval};
  std::array<Marginal, 2> marginals;
  std::vector<Peak2d> peaks;  // the largest first
  double offset = not_available;
  double inversion_factor = not_available;  // of the first axis that has one
  Interval inversion_factor_interval = no_interval;

  std::vector<double> fit;          // in the order of the samples
  double noise = not_available;     // of one sample
  double residual = not_available;  // the root mean square of signal - fit
  std::string noise_model;          // in words
  std::string status;               // "ok"; "noise" if no signal shows above it; or "zero"
  std::vector<std::string> warnings;

  // What `region` works from: maps that fit the samples about as well, one after another. They
  // sum to 1, and may dip below zero.
  std::vector<double> draws, draw_weights;
  Interval offset_interval = no_interval;
  double saturation_factor = not_available;  // of the first axis that has one; ideally 1
  Interval saturation_factor_interval = no_interval;
  double reduced_chi2 = not_available;          // if the noise is stated
  std::vector<std::string> warning_codes = {};  // one for each warning
};

// Finds amplitudes F >= 0 such that signal = K1 F K2', with a row of the signal for each x1.
// For `moduli` the loss follows the storage along that axis.
// Without tau1 or tau2, the bins cover what the samples resolve. Each has the unit of its own axis.
//
// It throws std::invalid_argument as `distribution` does for either axis, if the signal has not
// a value for each pair of x1 and x2, and for the kernels `dls`, `creep` and `cpmg`.
UNLAPLACE_API Distribution2d distribution2d(const std::vector<double>& x1,
                                            const std::vector<double>& x2,
                                            const std::vector<double>& signal,
                                            const std::vector<double>& tau1 = {},
                                            const std::vector<double>& tau2 = {},
                                            const Distribution2dOptions& options = {});

inline constexpr Interval whole_range{0, std::numeric_limits<double>::infinity()};

// The part within these limits, in the units of the bins. A bin that they cut counts in proportion.
// It throws std::invalid_argument unless 0 <= low < high, or if the map has lost its draws.
UNLAPLACE_API Region region(const Distribution2d& map, Interval tau1, Interval tau2 = whole_range);

// The part within corners (tau1, tau2), joined by lines that are straight on logarithmic axes.
// It throws std::invalid_argument unless there are three or more, all positive and finite.
UNLAPLACE_API Region polygon_region(const Distribution2d& map, const std::vector<Pair>& corners);

}  // namespace unlaplace
