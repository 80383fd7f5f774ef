// Impulses, w delta(t - a), whose transforms are w exp(-as). Every candidate is fitted beside them.
#pragma once

#include "reduce/reduced.hpp"

namespace unlaplace::detail {

// At `s`: a column for each of these times, and then for each that is not 0 its first derivatives
// by that time.
Matrix impulse_columns(const Values& times, const Array& s, int derivatives);

// Integrates their weights out, and small changes in their times, under Gaussian priors.
class ImpulsesApart {
 public:
  // `size` is that of a weight, a priori. As a rival, the last may be a `jump` in f instead.
  ImpulsesApart(const TransformSpace& space, const Vector& y, Values times, double size,
                bool jump = false);

  struct Found {
    Values times, weights;
    Vector curve;
  };
  // Given the transform of the rest, at the nodes.
  Found beside_curve(const Vector& curve) const;

  TransformSpace space;  // in which the rest is fitted
  Vector y;
  double log_evidence;  // to add to that of the rest

 private:
  Values times_;
  Array scales_;
  Matrix columns_, gain_;
};

// If one of these `parts` of a fit, in coordinates, is all but an impulse: the time of the largest.
// A late one must weigh more than `least` is at s = 1 / time.
std::optional<double> suspect_impulse(const TransformSpace& space, const Matrix& parts,
                                      const Array& least);

}  // namespace unlaplace::detail
