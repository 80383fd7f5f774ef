// The ellipsoid around the samples that holds their true signal, whatever that is.
//
// In r orthonormal coordinates of whitened samples, |y - signal|^2 is chi-squared with r degrees of
// freedom. If the other coordinates give the level of the noise, it is r times Fisher's F. Signal
// that leaks into those only raises that level. So any r is right, and it is chosen for narrow
// bounds: from the kernel and the size of the noise, and not from the shape of the samples.
#pragma once

#include "reduce/subspace.hpp"

namespace unlaplace::detail {

// Whitened samples, in units of a first estimate of their noise.
struct Whitened : Projection {
  double count;  // of the coordinates and of the directions that are left over
  // The degrees of freedom with which that noise is known: infinite if it was stated, and 0 if only
  // these samples can tell it.
  double known_from = 0;
  double least_level = 0;  // what the noise is taken to be at least, in the same unit
};

class Confidence {
 public:
  // The columns of `signals` are about as large as any that the samples could hold.
  Confidence(const Whitened& samples, const Matrix& signals);

  // From the samples' coordinates to these, in which the noise is 1.
  Matrix of(const Matrix& signals) const { return product(rows_, signals); }
  Index size() const { return rows_.rows(); }
  // What the squared distance stays under with this probability.
  double limit(double level) const { return squares_quantile(level, double(size()), dof); }
  // Whether the closest of all admissible signals is farther than chance explains.
  bool misfits(double least_squares) const;
  // The limit, given that signal and its number of free parameters. A set that is nearly empty
  // would look precise, so it keeps the room that one more parameter has. A misfit counts as noise.
  double limit(double level, double least_squares, Index parameters) const;

  Vector y;
  double dof;  // with which the noise is known

 private:
  Matrix rows_;
};

void require_level(double level);

}  // namespace unlaplace::detail
