// One row as a non-negative least-squares problem, near one value of theta.
#pragma once

#include "pool/rows.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {

// |d - A x - F c|^2, in whitened samples with theta's prior as one more. x >= 0 holds the bins and
// the limit, each in its own scale. c holds the model's columns, theta's step, and each outlier.
class LinearRow {
 public:
  // `columns` is F, A and d, side by side. The next two are as in a `PoolModel`, at this theta.
  LinearRow(Matrix columns, Array scales, Matrix design, Matrix by_theta, double theta);

  struct Point {
    Vector state;
    double theta;
    Vector residual;  // without theta's prior
    double fitted;    // parameters
  };
  // The minimum for d + `noise`, with the penalty x' P x - 2 pull' x.
  Point solve(const Matrix& penalty, const Vector& pull, const Vector& noise);
  Point solve(const Matrix& penalty, const Vector& pull) {
    return solve(penalty, pull, Vector::Zero(data_.size()));
  }
  // At every point of the axis.
  Array signal(const Vector& state, double theta) const;
  double signal_squares(const Point& point) const;

  const Array& scales() const { return scales_; }

 private:
  Array scales_;
  Matrix design_, by_theta_;  // the latter empty if there is no theta
  double theta_;
  Vector data_;
  Matrix free_, kernel_;  // an orthonormal basis of F, and A across that
  Matrix r_;              // F and A in that basis
  Matrix gram_;
  Nnls nnls_;
};

}  // namespace unlaplace::detail
