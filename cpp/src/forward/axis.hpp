// The points of the samples, and the bins of tau. Free of Eigen, for the bindings.
#pragma once

#include "support/basics.hpp"

namespace unlaplace::detail {

// Sample points x >= 0, sorted and scaled to end at 1, so that no later stage sees their unit.
struct Axis {
  // There must be enough of them beyond the lowest `skip`. If the last one that is fitted is
  // given as the `end`, that is put at 1 instead.
  Axis(const Values& points, const char* name, Index skip = 0, std::optional<double> end = {});

  Index size() const { return Index(x.size()); }
  // The user's own point at a place on the axis.
  double given(Index place) const { return points[order[place] % points.size()]; }

  const char* name;
  Values points;             // as the user has them; a table's data sets share them
  std::vector<Index> order;  // where each sorted point was given
  double unit = 0;
  double message_scale = 1;  // messages name a point times this
  Values x;
  double lowest;  // the smallest that is positive and not skipped
};

inline constexpr Index fewest_samples = 4;

std::string not_finite_message(const char* name, Index place, double value);

// Throws, naming the first value that is at fault.
void require_finite(const Values& values, const char* name, bool allow_negative = true);

// Sorted. It throws unless they can be bins.
Values checked_bins(Values tau, const char* name = "tau");

// Between these ends. A count of 0 asks for the usual one.
Values log_bins(double low, double high, Index count = 0);

// The borders of sorted bins, in ln tau.
Values bin_edges(const Values& tau);

// The part of each bin, in ln tau, that lies below a cut-off.
Values covered_below(const Values& tau, double below);

// g at s - origin is the transform of exp(-origin t) f(t).
struct LaplaceAxis {
  LaplaceAxis(const Values& s, std::optional<double> shift);

  // Turns times on the axis's scale into the user's, short of where exp(origin t) grows too large.
  Values user_times(Values times) const;
  // What turns the scaled f into the user's, at each t. `rate` is the fastest growth that it meets.
  Values factors(const Values& t, double rate) const;

  double origin;
  Axis axis;
};

}  // namespace unlaplace::detail
