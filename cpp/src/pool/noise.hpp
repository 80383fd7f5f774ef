// The noise of a batch: one shape for all rows, and a level for each.
#pragma once

#include "reduce/whitener.hpp"

namespace unlaplace::detail {

// 1 / level^2 has a gamma prior, which counts as `dof` samples.
struct Level {
  // From each row's own estimate, which has `dof` degrees of freedom.
  static Level of_rows(const Values& own, double dof);

  // This one, unless a row's own estimate, from so many samples, contradicts it.
  Level unless_contradicted(double own, double samples) const;
  // The row's variance, given that estimate.
  double variance(double own, double samples) const {
    return (dof * square(value) + samples * square(own)) / (dof + samples);
  }

  double value = 1, dof = 0;
};

// A row's covariance is level^2 times `shape`, or its variance is level^2 * signal^power.
struct PoolNoise {
  // The variance of each sample over the square of the level, as far as it follows this signal.
  Array variances(const Array& signal) const;
  // For magnitudes: the standard deviation that makes the floor, from each sample's own. Noise that
  // is larger at a few samples is an artefact of the signal, and makes none.
  static Array floor_sigma(const Array& sigma) { return sigma.min(median(sigma)); }
  std::string words() const;
  // Takes this for its shape, scaled to a mean variance of 1.
  void learn(const Matrix& covariance);
  // L, for a learnt shape L L'.
  Matrix root() const { return Cholesky(shape.full).lower.triangularView<Eigen::Lower>(); }

  double power = 0;
  double floor = 0;  // added to signal^power, as a share of its largest
  Level level = {};
  bool counted = false;     // then the noise is Poisson's
  bool magnitudes = false;  // then it is Rice's
  bool learnt = false;      // then `shape` is a full matrix, from the batch's own residuals
  Covariance shape = {};    // for a power of 0, if the noise is not white
  Array weights = {};       // as in `Samples`, if the noise was stated
};

// A row's least-squares fit by an orthonormal basis, and the white noise that this leaves.
struct BasisFit {
  BasisFit(const Matrix& basis, const Vector& row, bool magnitudes);

  // Whether it is more than noise of this size, or its floor, would give.
  bool shows(double sigma) const;

  Vector coordinates;
  Array values;
  double scatter;
  bool magnitudes;
};

}  // namespace unlaplace::detail
