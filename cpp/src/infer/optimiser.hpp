// The one optimiser. Every candidate is the problem
//
//     minimise  cost(z) = |y - f(z)|^2 + |z - mean|^2,
//
// in coordinates where the noise and the prior are both standard normal. It takes Gauss-Newton
// steps, limited as in Levenberg and Marquardt's method (More 1978). A backend supplies f and the
// linear algebra that suits its size.
#pragma once

#include "support/dense.hpp"

namespace unlaplace::detail {

struct Schedule {
  int attempts;         // at a step, whether or not it is taken
  double tolerance;     // a decrease in the cost that is not worth another
  double damping = 0;   // of the first step
  int corrections = 0;  // second-order corrections, which let a step follow a curved valley
};

class LeastSquares {
 public:
  struct Point {
    Vector z, signal, residual;
    Matrix work;  // what the backend keeps of f, for its derivatives
    double cost = 0;
  };

  virtual ~LeastSquares() = default;

  // Moves `best` downhill.
  void minimise(const Schedule& schedule);

  // Laplace's approximation at `best`: -cost / 2 - ln det(J'J + I) / 2.
  double log_evidence();

  // Randomise-then-optimise (Bardsley et al. 2014): adds `noise` to the data and `shift` to the
  // prior's mean, and minimises again. Every draw starts from the optimum that the first one found
  // in `best`.
  const Point& draw(const Vector& noise, const Vector& shift, const Schedule& schedule);

  Point best;

 protected:
  // A backend limits its step by either of these: it adds damping * |step|^2 to the cost, or keeps
  // |step| within the radius.
  struct Limits {
    double damping, radius;
  };

  void start(Vector data, Point first);  // `first` has its z, and room for the rest

  // Sets what depends on z alone.
  virtual void respond(Point& point) = 0;
  // Sets the residual and the cost.
  virtual void compare(Point& point);
  // At `best`. Returns the predicted decrease of a full step, if that comes cheaply, or infinity.
  virtual double linearise() = 0;
  // Sets `step`, and the residual that is `predicted` after it. Returns the predicted decrease.
  virtual double propose(const Limits& limits) = 0;
  // Sets the `step` that would take this much more off the residual. It may overwrite that.
  virtual void correct(Vector& /*excess*/) {}
  // ln det(J'J + I) / 2, as linearised.
  virtual double half_log_determinant() = 0;

  Vector y, mean, step, predicted;

 private:
  void evaluate(Point& point) { respond(point), compare(point); }
  void refresh();

  Point trial_, corrected_, centre_;
  Vector data_, excess_;
  double full_decrease_ = 0;
  bool linearised_ = false;
};

// The backend for problems with dense derivatives, by Cholesky's factor of J'J.
class DenseLeastSquares : public LeastSquares {
 public:
  const Matrix& derivatives() const { return derivatives_; }

 protected:
  // J', with a row for each parameter.
  virtual Matrix differentiate(const Point& point) = 0;

 private:
  double linearise() override;
  double propose(const Limits& limits) override;
  void correct(Vector& excess) override;
  double half_log_determinant() override;
  void factorise(double weight);

  Matrix derivatives_, gram_;
  Cholesky factor_;
};

}  // namespace unlaplace::detail
