#include "bayes/smooth.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "support/triangular.hpp"

namespace unlaplace::detail {
namespace {

// Solves min |J p - b|^2 + weight |p|^2 for many b, through the few rows of J.
class Ridge {
 public:
  Ridge(const Matrix& transposed, double weight) : transposed_(transposed), weight_(weight) {
    const Index rank = transposed.cols();
    if (transposed.squaredNorm() < 1e10 * weight) {  // then J J' keeps enough digits, and is faster
      Matrix gram = weight * Matrix::Identity(rank, rank);
      gram.selfadjointView<Eigen::Lower>().rankUpdate(transposed.transpose());
      r_ = Eigen::LLT<Matrix>(gram).matrixU();
      return;
    }
    q_.resize(transposed.rows() + rank, rank);
    q_ << transposed, std::sqrt(weight) * Matrix::Identity(rank, rank);
    r_ = orthogonalise(q_, rank);
  }

  Vector solve(const Vector& b) const {
    const Vector half = forward_substitute(r_, b);
    if (q_.size()) return q_.topRows(transposed_.rows()) * half;
    return transposed_ * r_.triangularView<Eigen::Upper>().solve(half);
  }

  double log_determinant() const { return r_.diagonal().array().log().sum(); }

  double parameters() const {
    const Index rank = r_.rows();
    double free = 0;
    for (Index i = 0; i < rank; ++i)
      free += forward_substitute(r_, Vector::Unit(rank, i)).squaredNorm();
    return rank - weight_ * free;
  }

 private:
  const Matrix& transposed_;
  double weight_;
  Matrix q_, r_;
};

}  // namespace

Matrix smooth_features(const Array& u, double width) {
  Matrix features(u.size(), std::min<Index>(u.size(), 400));
  Array left = Array::Ones(u.size());
  Index count = 0;
  // Cholesky with pivoting. The slope breaks ties, which rounding would otherwise break.
  const Array slope = Array::LinSpaced(u.size(), 1, 1 + 1e-3);
  for (Index pivot; count < features.cols() && (left * slope).maxCoeff(&pivot) > 3e-3; ++count) {
    const Array lag = ((u - u[pivot]) / width).abs().min(30.0);
    Vector column = (-0.5 * lag.square().min(200.0)).exp();
    column -= features.leftCols(count) * features.row(pivot).head(count).transpose();
    features.col(count) = column / std::sqrt(column[pivot]);
    left -= features.col(count).array().square();
  }
  return features.leftCols(count);
}

SmoothFit::SmoothFit(const Reduced& data, const Matrix& features, const SmoothLink& link,
                     const SmoothFit* similar)
    : data_(data),
      features_(features),
      link_(link),
      scale_(link.knee * data.height * data.grid.widths * data.visibility.square()) {
  const Vector& y = data.y;
  const Vector zero = Vector::Zero(features.cols());
  const Vector start = similar ? Vector(similar->z_ * similar->link_.spread * similar->link_.knee /
                                        (link.spread * link.knee))
                               : zero;
  const Point best = minimise(start, y, zero, 1e-2 * evaluate(start, y, zero).cost, 40);
  const Matrix transposed = jacobian(best);
  const Ridge ridge(transposed, 1);
  z_ = best.z;
  log_evidence_ = -0.5 * best.cost - ridge.log_determinant();
  quality_ = {best.residual.squaredNorm(), ridge.parameters()};
}

SmoothFit::Point SmoothFit::evaluate(const Vector& z, const Vector& y, const Vector& mean) const {
  const Array field = link_.mean + link_.spread * (features_ * z).array();
  const Array small = (-field.abs()).max(-100.0).exp();
  Point point{z,
              scale_ * (field.max(0.0) + small.log1p()),
              link_.spread * scale_ * (field > 0).select(1, small) / (1 + small),
              {},
              0};
  point.residual = y - data_.bins * point.amplitudes;
  point.cost = point.residual.squaredNorm() + (z - mean).squaredNorm();
  return point;
}

// Transposed.
Matrix SmoothFit::jacobian(const Point& point) const {
  const Matrix scaled = point.slopes.asDiagonal() * data_.bins.transpose();
  return features_.transpose() * scaled;
}

// Levenberg-Marquardt. Each step is bent back into the valley that the data allow.
SmoothFit::Point SmoothFit::minimise(const Vector& start, const Vector& y, const Vector& mean,
                                     double damping, int most_steps) const {
  Point best = evaluate(start, y, mean);
  Matrix transposed = jacobian(best);
  for (int steps = 0; steps < most_steps; ++steps) {
    const Ridge ridge(transposed, 1 + damping);
    const Vector pull = (mean - best.z) / (1 + damping);
    const Vector step = pull + ridge.solve(best.residual - transposed.transpose() * pull);
    const Vector expected = best.residual - transposed.transpose() * step;
    Point trial = evaluate(best.z + step, y, mean);
    for (int i = 0; i < 2 && (trial.residual - expected).squaredNorm() > 0.1; ++i) {
      Point bent = evaluate(trial.z + ridge.solve(trial.residual - expected), y, mean);
      if (!(bent.cost < trial.cost)) break;
      trial = std::move(bent);
    }
    const double gain = best.cost - trial.cost;
    if (!(gain > 0)) {
      damping = 4 * damping + 1;
      continue;
    }
    best = std::move(trial);
    if (gain * (1 + damping) < 0.3) break;
    damping /= 4;
    transposed = jacobian(best);
  }
  return best;
}

Vector SmoothFit::draw(const Vector& noise) const {
  return minimise(z_, data_.y + noise.head(data_.y.size()), noise.tail(z_.size()), 3, 6).amplitudes;
}

}  // namespace unlaplace::detail
