// The closest non-negative fit, by least squares alone. It shows what no distribution can fit, and
// how far an estimate may stray.
#pragma once

#include "pipeline/bins.hpp"

namespace unlaplace::detail {

class Closest {
 public:
  Closest(const SharedBinProblem& problem, const Vector& values);
  // Under each sample's own noise, of those that `problem` has: no correlation, and no model's
  // error.
  static Closest plain(const SharedBinProblem& problem, const Samples& samples,
                       const NoiseChoice& noise);

  // Lets it use this signal too. The bins alone cannot fit a line that lies between two.
  void include(const Vector& signal);

  // The same with one more column, at the samples, whose coefficient may have either sign.
  struct Extended {
    double squares, coefficient;
    double added;  // parameters: its own, and the bins that only now take part
  };
  Extended with(const Vector& column) const;

  // The least relative change in an estimate's `sizes` that brings it near this fit.
  // A term that is correlated, or a level that is raised, rightly
  // widens the intervals, but would also let the estimate drift off the samples.
  Vector correction(const Vector& sizes, const Vector& exact) const;

  // Keeps it from using the bins from this one on, among those that are seen.
  Closest& presume_none_from(Index bin);

  // Of the model's columns, for these amplitudes.
  Vector coefficients(const Vector& exact) const {
    return problem_->coefficients(data_, 0).at(exact);
  }
  const BinProblem& problem() const { return *problem_; }
  // How much better a sum of components of either sign fits, in the variance of the noise.
  double excess() const {
    return (1 - problem_->reduction.free_residual(data_).first / squares) * dof;
  }

  double squares, dof;  // of the whitened residual

 private:
  Vector seen(const Projection& data) const { return data.coordinates.tail(kernel_.rows()); }
  Vector residual(const Vector& exact) const;
  void solve();

  SharedBinProblem problem_;
  Vector values_;
  Projection data_;
  Matrix kernel_;
  // A correction ends at this ratio of residuals, this squared residual, or this relative change.
  double loosest_ = 1, allowed_ = 0, largest_ = INFINITY;
};

// What to tell the user, if one of the model's suspects explains what the closest fit misses.
// `noise` is the problem under the noise that was found, and `fit` the estimate's signal.
const char* likely_cause(const SharedBinProblem& noise, const Closest& plain, const Vector& values,
                         const Array& fit);

}  // namespace unlaplace::detail
