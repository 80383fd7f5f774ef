// The extremes of a linear functional of a function h in L2, over
//
//     S = { h : |h| <= norm, |y - A h| <= radius }.
//
// For each m from 0 to 1, S lies within the ellipsoid m |h|^2 / norm^2 + (1 - m) |y - A h|^2 /
// radius^2 <= 1, whose extremes have a closed form. Its centre is a ridge estimate. So every m
// gives a bound, and the best one is that of S.
#pragma once

#include "bounds/confidence.hpp"

namespace unlaplace::detail {

class BallSet {
 public:
  // The rows of `kernel` are those of A, in an orthonormal basis of L2. It throws if the samples
  // need a larger norm, whose `unit` that message needs.
  BallSet(const Confidence& confidence, const Matrix& kernel, double norm, double unit,
          double level);

  // Of the inner product with a function that has this signal A phi, and this squared norm.
  Interval range(const Vector& signal, double squared_norm) const;

 private:
  double greatest(const Array& along, double across) const;

  Matrix vectors_;  // the left singular ones of A
  Array values_;    // times the norm, over the radius
  Array y_;         // along those vectors, over the radius
  double outside_;  // the square of what is left of that
  double norm_, radius_;
};

}  // namespace unlaplace::detail
