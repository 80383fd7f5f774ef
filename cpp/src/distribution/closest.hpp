// The closest non-negative fit, by least squares alone. It shows what no distribution can fit, and
// how far an estimate may stray.
#pragma once

#include "distribution/bins.hpp"
#include "support/findings.hpp"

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

  // Its squared residual, if the model's constant must be at least this, and only so many bins
  // count.
  double bounded(double constant, Index bins) const;

  // Whether the signal of these amplitudes, as in `Draw::exact`, is about as close as this.
  bool is_near(const Vector& exact) const;
  // A level of the noise at which a fit would be just that near.
  double loosest_level() const;

  // Keeps it from using the bins from this one on, among those that are seen.
  Closest& presume_none_from(Index bin);

  const Vector& values() const { return values_; }
  const BinProblem& problem() const { return *problem_; }
  // How much better a sum of components of either sign fits, in the variance of the noise.
  double excess() const {
    return (1 - problem_->reduction.free_residual(data_).first / squares) * dof;
  }

  double squares, dof;  // of the whitened residual

 private:
  Vector seen(const Projection& data) const { return data.coordinates.tail(kernel_.rows()); }
  void solve();

  SharedBinProblem problem_;
  Vector values_;
  Projection data_;
  Matrix kernel_;
  double most_squares_ = INFINITY;  // over `squares`, of a residual that is near
  double allowed_ = 0;              // a squared residual that is near in any case
};

// What to tell the user, if one of the field's suspects explains what the closest fit misses.
// `noise` is the problem under the noise that was found, and `fit` the estimate's signal.
const Code* likely_cause(const SharedBinProblem& noise, const Closest& plain, const Array& fit);

}  // namespace unlaplace::detail
