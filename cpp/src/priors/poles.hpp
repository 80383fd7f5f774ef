// Sums of complex exponentials, whose transforms are rational, by vector fitting (Gustavsen and
// Semlyen 1999). A real pole stands for exp(pt), and one above the axis for itself and its
// conjugate.
#pragma once

#include <complex>

#include "support/dense.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

using Poles = std::vector<std::complex<double>>;

// The real and imaginary parts of 1 / (s - p)^power, and of its inverse transform.
Matrix pole_transforms(const Poles& poles, const Array& s, int power = 1);
Matrix pole_functions(const Poles& poles, const Array& t, int power = 1);

// All poles with their complex residues, from the sizes of those real and imaginary parts.
std::pair<Poles, Poles> with_conjugates(const Poles& poles, const double* sizes);

struct PoleProblem {
  Array s, curve;  // the transform there, or a fit to it
  Array weights;   // of those values
  Matrix basis;    // from them to the coordinates; if empty, the weights do that
  Vector y;        // the coordinates
  Matrix columns;  // at s, fitted beside the poles
  double limit;    // of a pole's real part

  Matrix coordinates(const Matrix& values) const;
};

struct PoleFit {
  Poles poles;
  Vector residues, coefficients;  // the latter of the columns
  Vector residual;

  double level() const { return residual.norm() / std::sqrt(double(residual.size())); }
  Array values(const Array& t) const { return product(pole_functions(poles, t), residues); }
  Array transform(const Array& s) const { return product(pole_transforms(poles, s), residues); }
};

// A fit of each order, from 0 on. Each starts from the one before.
class PoleLadder {
 public:
  explicit PoleLadder(PoleProblem problem);

  // Adds the next order, unless there are too few coordinates for it, or it fails.
  bool climb(Executor& executor);

  // The standard deviation of f that noise as large as the residual leaves, to first order.
  Array deviation(std::size_t order, const Array& t) const;
  // What further poles could add to f, judged by the last that were needed. It is small after an
  // abrupt fall in the residual, which shows that the transform is rational.
  Array remainder(std::size_t order, const Array& t) const;
  // What is left where f has not converged as the residual fell, as at kinks and jumps. `lowest` is
  // the smallest positive s.
  Array unconverged(std::size_t order, const Array& t, double lowest) const;

  const PoleProblem problem;
  std::vector<PoleFit> fits;

 private:
  PoleFit fitted(Poles poles) const;
  Poles relocated(const Poles& poles) const;
};

}  // namespace unlaplace::detail
