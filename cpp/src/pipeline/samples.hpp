#pragma once

#include "forward/axis.hpp"
#include "pipeline/signal.hpp"
#include "reduce/whitener.hpp"

namespace unlaplace::detail {

// The samples of a signal that are fitted: checked, sorted, and scaled to a largest magnitude of 1.
struct Samples {
  // Those of the `kept` places that are not masked.
  Samples(const Axis& axis, const Signal& signal, const char* name, Places kept);

  // As it was stated, over the square of the level.
  Covariance noise(const Axis& axis) const;
  // Takes a constant, in the user's unit, off the values, and scales them anew.
  void subtract(double constant);
  Index size() const { return values.size(); }

  std::vector<Index> used;  // places on the sorted axis
  Vector values, imaginary;
  double unit = 0;  // zero if all the values are
  // The stated noise of a sample is level / weight. Equal weights are left empty.
  Array weights;
  std::optional<double> level;
  const double* covariance = nullptr;  // or it is level^2 times this, over `covariance_scale`
  double covariance_scale = 1;
  double dither = 0;              // the standard deviation of what was added to the values
  std::optional<double> slowest;  // as in `Signal`
};

}  // namespace unlaplace::detail
