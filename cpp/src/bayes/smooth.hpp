// A distribution of any smooth shape: a Gaussian prior on the logarithm of its amplitudes.
#pragma once

#include "bayes/quality.hpp"
#include "reduce/reduced.hpp"

namespace unlaplace::detail {

// F with F F' close to a correlation of this width between the bins, with few columns.
Matrix smooth_features(const Array& log_tau, double width);

class SmoothFit {
 public:
  // `spread` is the prior's standard deviation. The fit starts from `similar`, if there is one.
  SmoothFit(const Reduced& data, const Matrix& features, double spread, const SmoothFit* similar);

  double log_evidence() const { return log_evidence_; }
  FitQuality quality() const { return quality_; }

  // A draw's amplitudes: the fit to data and prior mean perturbed by standard normal `noise`.
  Index draw_size() const { return data_.y.size() + features_.cols(); }
  Vector draw(const Vector& noise) const;

 private:
  struct Point {
    Vector z, amplitudes, slopes, residual;
    double cost;
  };

  Point evaluate(const Vector& z, const Vector& y, const Vector& mean) const;
  Matrix jacobian(const Point& point) const;
  Point minimise(const Vector& start, const Vector& y, const Vector& mean, double damping,
                 int most_steps) const;

  const Reduced& data_;
  const Matrix& features_;
  double spread_;
  Array scale_;  // of the amplitudes
  Vector z_;
  double log_evidence_;
  FitQuality quality_;
};

}  // namespace unlaplace::detail
