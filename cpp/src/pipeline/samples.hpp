#pragma once

#include "model/axis.hpp"
#include "noise/whitener.hpp"
#include "pipeline/signal.hpp"
#include "support/linalg.hpp"

namespace unlaplace::detail {

// The samples of a signal that are fitted: checked, sorted, and scaled to a largest magnitude of 1.
struct Samples {
  Samples(const Axis& axis, const Signal& signal, const char* name, Index skip);

  // For the noise as it was stated.
  Whitener whitener(const Axis& axis) const;
  Index size() const { return values.size(); }

  std::vector<Index> used;  // places on the sorted axis
  Vector values, imaginary;
  double unit = 0;  // zero if all the values are
  // The stated noise of a sample is level / weight. Equal weights are left empty.
  Array weights;
  std::optional<double> level;
  const double* covariance = nullptr;  // or it is level^2 times this, over `covariance_scale`
  double covariance_scale = 1;
};

// The places from `skip` on.
std::vector<Index> places_from(const Axis& axis, Index skip);

}  // namespace unlaplace::detail
