// A distribution of any smooth shape: a Gaussian prior on the logarithm of its amplitudes.
#pragma once

#include "bayes/quality.hpp"
#include "reduce/reduced.hpp"

namespace unlaplace::detail {

// F with F F' close to a correlation of this width between the bins, with few columns.
Matrix smooth_features(const Array& log_tau, double width);

// The density in ln tau, over the total, is knee * softplus(mean + spread * a standard field). So
// it grows like the exponential of the field below the knee, and like the field itself above it.
struct SmoothLink {
  double knee, mean, spread;
};

class SmoothFit {
 public:
  // The fit starts from `similar`, if there is one.
  SmoothFit(const Reduced& data, const Matrix& features, const SmoothLink& link,
            const SmoothFit* similar);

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
  SmoothLink link_;
  Array scale_;  // of the amplitudes
  Vector z_;
  double log_evidence_;
  FitQuality quality_;
};

}  // namespace unlaplace::detail
