// The distribution of relaxation times behind a measured decay.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <unlaplace/batch.hpp>
#include <unlaplace/common.hpp>
#include <unlaplace/export.hpp>
#include <vector>

namespace unlaplace {

namespace detail {
struct DistributionState;
}

// With E = exp(-time / tau), a component is E, 1 - factor * E, 1 - E, or exp(-time * tau). For
// `dls` the signal is g2 - 1, the square of the sum of E. For `moduli` the axis is the angular
// frequency, and the signal is all values of the storage modulus and then all of the loss modulus.
// For `creep` a component is 1 - E, the offset is the instant compliance, and steady flow is
// fitted. For `cpmg` it is a train of echoes under imperfect pulses, whose angle is fitted.
enum class Kernel { decay, inversion, saturation, diffusion, dls, moduli, creep, cpmg };

// `origin`, `period` and the other times are in the unit of the axis.
struct DistributionOptions {
  Method method = Method::automatic;
  Kernel kernel = Kernel::decay;
  bool offset = false;  // fit a constant of either sign as well
  Noise noise;
  std::optional<int> skip;  // of the earliest samples; by default, those that nothing explains
  // A kernel of your own, in place of `kernel`: a row for each sample, with a value for each tau.
  // With twice as many rows, it has two parts on the same axis, as `moduli` does.
  std::vector<double> matrix = {};
  // For `decay`: the instrument's response at the same, evenly spaced times, or with each of
  // those channels cut into several. Each decay is convolved with it, and its shift, an offset and
  // scattered light are fitted. If it has fewer values than there are times, zeros follow it.
  std::vector<double> response = {};
  std::optional<double> origin = {};    // or when the decays start; earlier samples tell the offset
  std::optional<double> duration = {};  // for `dls`: how long it ran, in the unit of the lag
  // For `dls`: how long the detector's afterpulses may last, which is about a microsecond. By
  // default it is ten times the first lag, if the lags span over four decades.
  std::optional<double> afterpulse_time = {};
  std::optional<double> period = {};  // with a response or an origin: the time between pulses
  std::optional<double> t1 = {};  // `cpmg` needs it, in the unit of the time; a rough value will do
  bool modulus = false;           // for `decay`: the signal is G(t), so it has a viscosity
  // For `cpmg`: the nominal angle of the refocusing pulses after the first, from 10 to 180 degrees.
  // With the fitted angle a, the pulses are a / 2, a, and then a * control_angle / 180 each.
  std::optional<double> control_angle = {};
  Progress progress = {};  // a plan keeps it, for each of its calls
  // The first and the last place on the axis that are fitted. Either may be infinite. The other
  // samples are left out, whatever they hold, but a `response` is used whole.
  std::optional<std::array<double, 2>> window = {};
  // For `moduli`: messages name a frequency times this, such as 1 / (2 pi) to have it in Hz.
  double message_scale = 1;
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
  Interval top_interval = no_interval;
  // Its part of the sum of amplitude times tau: for lifetimes, and for a modulus.
  double intensity_share = not_available, viscosity_share = not_available;
  Interval intensity_share_interval = no_interval, viscosity_share_interval = no_interval;
};

// `logtime` leaves the bands empty and the intervals not available.
struct UNLAPLACE_STRINGS Distribution {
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

  Interval offset_interval = no_interval, inversion_factor_interval = no_interval;
  double shift = not_available;  // how much later the response had to be put
  Interval shift_interval = no_interval;
  // With an origin or a response: the mean lifetime by amplitude, and by amplitude times tau.
  double amplitude_mean = not_available, intensity_mean = not_available;
  Interval amplitude_mean_interval = no_interval, intensity_mean_interval = no_interval;
  std::vector<bool> left_out;  // and by sample, whether it was not fitted, or was an outlier
  // For `dls`: the mean decay time and the polydispersity index, by cumulants (ISO 22412).
  double z_average = not_available, polydispersity = not_available;
  Interval z_average_interval = no_interval, polydispersity_interval = no_interval;
  // With a response: the share of the photons that were only scattered.
  double scatter = not_available;
  Interval scatter_interval = no_interval;
  double reduced_chi2 = not_available;  // if the noise is counted or stated
  // In the signal's unit and that of tau. It is a lower bound if its interval has no upper end.
  double zero_shear_viscosity = not_available;
  Interval zero_shear_viscosity_interval = no_interval;
  // The viscosity of the dashpot in `moduli`, and the slope of the steady flow in `creep`.
  double dashpot = not_available, flow = not_available;
  Interval dashpot_interval = no_interval, flow_interval = no_interval;
  double refocusing_angle = not_available;  // for `cpmg`, in degrees
  Interval refocusing_angle_interval = no_interval;
  // For `dls`, what `weighted` works from: distributions that fit about as well, one after another,
  // and their weights in the estimate and then in the bands.
  std::vector<double> draws, draw_weights;
  // Whether its batch's prior served. Not so for a rare row, which gets its own answer.
  bool pooled = false;
  // For each warning, its name in docs/warnings.md. Words may change, and these do not.
  std::vector<std::string> warning_codes = {};
};

// A sum of a few components, by increasing tau.
struct Discrete {
  std::vector<double> tau, amplitude;
};

enum class Weighting { volume, number };

// A `dls` result for spheres, with a total of 1. A bin's radius times the scattering vector is
// `q_radius_per_tau` times its tau, as `radii` gives it; 0 ignores the form factor. It throws
// std::invalid_argument for another kernel, or if that number is negative.
UNLAPLACE_API Distribution weighted(const Distribution& result, Weighting by,
                                    double q_radius_per_tau);

// The share of the total at tau below a cut-off, in the unit of tau. A bin that it cuts counts in
// proportion. It is NaN for a result without amplitudes, and the interval is for one without bands.
// Both throw std::invalid_argument unless the cut-off is positive.
UNLAPLACE_API double fraction(const Distribution& result, double below);
UNLAPLACE_API Interval fraction_interval(const Distribution& result, double below);

// Finds amplitudes >= 0 in the bins `tau` whose components sum to the signal. That has a value for
// each time, or two for a kernel of two parts. The times are not negative, and may come in any
// order. The bins are positive; without them, they cover what the samples resolve.
//
// It throws std::invalid_argument if lengths differ, if a value is not finite, if the options do
// not go together, if there are too few samples, or if the signal clearly runs against its kernel.
UNLAPLACE_API Distribution distribution(const std::vector<double>& time,
                                        const std::vector<double>& signal,
                                        const std::vector<double>& tau = {},
                                        const DistributionOptions& options = {});

// Everything that depends on the axes alone, kept for many signals. Threads may share a plan, and
// its copies share its work. Each call throws std::invalid_argument if a signal's length is not
// `samples()`, or if `workers` is negative. That is the number of threads, or 0 for all cores.
class Plan {
 public:
  // It takes and throws what `distribution` does, but for the signal and its noise.
  UNLAPLACE_API explicit Plan(const std::vector<double>& time, const std::vector<double>& tau = {},
                              const DistributionOptions& options = {});

  // The bins, increasing.
  UNLAPLACE_API const std::vector<double>& tau() const;
  // How many values a signal has.
  UNLAPLACE_API std::size_t samples() const;

  // What `distribution` returns and throws.
  UNLAPLACE_API Distribution solve(const std::vector<double>& signal) const;
  // The same for each. A signal that cannot be solved throws nothing. It gets the status "nan",
  // "kernel" or "failed", its reason as a warning, and no amplitudes.
  UNLAPLACE_API std::vector<Distribution> solve_batch(
      const std::vector<std::vector<double>>& signals, int workers = 0) const;
  // The same in the caller's memory, where it writes only these outputs. Beyond those it needs a
  // few MB for each thread. It returns the warnings, in the order in which they first occur. If it
  // is cancelled, some rows are written and the others are as they were.
  //
  // It throws std::invalid_argument for a null pointer, for a stride that is too short, and as
  // `size_of` does.
  UNLAPLACE_API std::vector<BatchWarning> solve_into(const SignalRows& signals,
                                                     const std::vector<OutputBuffer>& outputs,
                                                     const BatchOptions& options = {}) const;
  // How many values each signal has of this `quantity`. It throws std::invalid_argument for a name
  // that is unknown, for the axes and the signal, and for the peaks, whose number varies.
  UNLAPLACE_API std::size_t size_of(const std::string& name) const;

  // A plan whose batches are solved under the prior and the noise that it learns from a sample of
  // these signals. For signals that resemble them, such as an image's later frames, that is more
  // accurate and far faster. Its `solve` takes one signal alone, as before.
  //
  // Each batch is first compared with these signals as a whole. If it differs, that call learns
  // from the batch instead, and `solve_into` says so by "prior_outdated". A few rows cannot show a
  // slight change, so give whole frames. A row that is unlike the rest is solved alone, and its
  // `pooled` is false. The intervals of pooled lifetimes leave out the doubt that all signals
  // share: `solve` their sum for that.
  //
  // It throws std::invalid_argument for the method `logtime`, and for rows as `solve_into` does.
  UNLAPLACE_API Plan pooled(const SignalRows& signals, const BatchOptions& options = {}) const;
  // What `solve_batch` gives with the plan that is pooled from the same signals.
  UNLAPLACE_API std::vector<Distribution> solve_pooled(
      const std::vector<std::vector<double>>& signals, int workers = 0) const;

  // The `count` components that best stand for a result of this plan; for 0, the fewest that fit
  // within the noise. Scattered light, steady flow and a rheological offset stay as they are. It
  // throws std::invalid_argument for a result of other axes, or a count that it cannot give.
  UNLAPLACE_API Discrete discrete(const Distribution& result, int count = 0) const;

 private:
  std::shared_ptr<const detail::DistributionState> state_;
};

}  // namespace unlaplace
