// From what the user asks for to the axis, the bins, the model and the field.
#pragma once

#include "forward/axis.hpp"
#include "forward/model.hpp"

namespace unlaplace::detail {

// The samples from `first` up to `end`.
struct Stretch {
  Index first = 0, end = 0;
};

struct Request {
  const Values &x, &given_bins;  // the latter empty for the default
  const DistributionOptions& options;
  const char *x_name = "time", *tau_name = "tau";
  Index bin_count = 0;  // of the default; 0 for 25 in a decade

  // Of x in increasing order, those in the window. It throws if `skip` leaves too few of them.
  Stretch window() const;
  // Those given, or else the default between these ends.
  Values bins(double low, double high) const;
  // The axis of a table with a row for each x in each data set, by increasing x.
  Axis table_axis(Index sets = 1) const;
};

// Whether a point lies before the window (-1), in it (0), or after it (1).
int side_of_window(const DistributionOptions& options, double point);

// What to try if a distribution reaches the fast or the slow end of its bins.
struct RangeAdvice {
  const char* fast = "Sample earlier, or widen the bins if you chose them";
  const char* slow = nullptr;  // by default, by whether the model has an offset
};

// What a field takes for granted of its samples and its distributions. Times are in tau's unit.
struct Presumptions {
  const char* spectrum = "relaxation times";  // only spectra of one kind can be joined
  Moment moment = Moment::none;
  bool narrow_peaks = false;  // more often than elsewhere, as of the water in tissue
  bool magnitudes = false;    // the samples may be, which noise lifts above the signal
  bool counts = false;        // whole samples are, and some channels may be dead
  // Pooled rows share theta, and whatever could hide in the outer bins or in the constant.
  bool common_doubt = false;
  bool slow_background = true;   // a vague slow peak may be a background
  bool fast_excitation = false;  // a peak in the first bins may be the excitation itself
  bool finite_start = true;      // NaN is a fault even among the samples that are skipped
  double hidden_time = 0;        // over the first x: of a part that the intervals allow for
  double period = INFINITY;      // between pulses, over which slow light piles up
  double window = 0;             // the longest time that the samples see, if they tell a viscosity
  double start = 0;              // the earliest point that is fitted, in a sum of exponentials
  int limit_time_power = 0;      // the limit's size is an amplitude times this power of a time
  Index kept_draws = 0;          // in a result
  RangeAdvice advice = {};
  double kernel_counts = INFINITY;  // at the top of a response, if that was counted too
};

class Field;

struct Forward {
  Axis axis;
  Values tau;
  std::shared_ptr<const Model> model;
  std::shared_ptr<const Field> field = {};  // empty if there is nothing special to it
  // The places on the axis from which `skip` counts. Without any, it counts from the first, and
  // may be left to the search for outliers.
  Places starts = {};
  Presumptions presumed = {};

  Array times() const { return to_bits(model->convert(view(tau)) / axis.unit, fine_bits); }
};

// fields/factory.cpp defines these two. The second refuses what a map cannot have.
Forward make_forward(const Request& request);
Forward make_side_forward(const Request& request);

// From the points that are fitted, and their unit, to the time of the first bin in that unit.
using FirstBin = std::function<double(const Array& x, double unit)>;

// For a sum of exponentials, with bins from the `fastest` time to three times the last.
Forward exponential_forward(const Request& request, std::shared_ptr<const Model> model,
                            const FirstBin& fastest = {});

}  // namespace unlaplace::detail
