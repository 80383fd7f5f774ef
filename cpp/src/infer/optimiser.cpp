#include "infer/optimiser.hpp"

namespace unlaplace::detail {

void LeastSquares::start(Vector data, Point first) {
  y = data_ = std::move(data);
  best = std::move(first);
  mean = step = Vector::Zero(best.z.size());
  predicted = Vector::Zero(y.size());
  evaluate(best);
  trial_ = corrected_ = best;
}

void LeastSquares::compare(Point& point) {
  point.residual = y - point.signal;
  point.cost = point.residual.squaredNorm() + (point.z - mean).squaredNorm();
}

void LeastSquares::refresh() {
  if (!linearised_) {
    full_decrease_ = linearise();
    linearised_ = true;
  }
}

void LeastSquares::minimise(const Schedule& schedule) {
  constexpr double unpolished = 1e-3;  // of the cost: a fit far from the data needs no last digits
  constexpr double straight = 0.1;     // a squared error of the linear model that needs no mending
  constexpr double poor = 0.2, good = 0.6, longest = 1.5;  // of the predicted decrease, and a step
  Limits limits{schedule.damping, 1};
  for (int attempt = 0; attempt < schedule.attempts && std::isfinite(best.cost); ++attempt) {
    refresh();
    if (!(full_decrease_ > schedule.tolerance + unpolished * best.cost)) return;
    const double expected = propose(limits), length = step.norm();
    trial_.z = best.z + step;
    evaluate(trial_);
    for (int i = 0; i < schedule.corrections; ++i) {
      if (!((excess_ = trial_.residual - predicted).squaredNorm() > straight)) break;
      correct(excess_);
      corrected_.z = trial_.z + step;
      evaluate(corrected_);
      if (!(corrected_.cost < trial_.cost)) break;
      std::swap(trial_, corrected_);
    }
    const double decrease = best.cost - trial_.cost;
    if (decrease > good * expected) limits.radius = std::clamp(2 * length, limits.radius, longest);
    if (!(decrease > poor * expected)) limits.radius = std::min(length / 3, longest);
    if (!(decrease > 0)) {
      limits.damping = 4 * limits.damping + 1;
      continue;
    }
    std::swap(best, trial_);
    linearised_ = false;
    const double left = std::isfinite(full_decrease_) ? std::abs(full_decrease_ - decrease)
                                                      : decrease * (1 + limits.damping);
    if (left < schedule.tolerance) return;
    limits.damping /= 4;
  }
}

double LeastSquares::log_evidence() {
  refresh();
  const double value = -0.5 * best.cost - half_log_determinant();
  return std::isfinite(value) ? value : -INFINITY;
}

const LeastSquares::Point& LeastSquares::draw(const Vector& noise, const Vector& shift,
                                              const Schedule& schedule) {
  if (centre_.z.size() == 0) {
    centre_ = best;
  } else {
    best = centre_;
    linearised_ = false;
  }
  y.head(noise.size()) = data_.head(noise.size()) + noise;
  mean.head(shift.size()) = shift;
  compare(best);
  minimise(schedule);
  return best;
}

double DenseLeastSquares::linearise() {
  derivatives_ = differentiate(best);
  gram_ = lower_gram(derivatives_.transpose());
  return INFINITY;
}

void DenseLeastSquares::factorise(double weight) {
  Matrix normal = gram_;
  for (Index i = 0; i < normal.rows(); ++i) normal(i, i) += weight + 1e-14 * normal(i, i);
  factor_ = Cholesky(std::move(normal));
}

double DenseLeastSquares::propose(const Limits& limits) {
  factorise(1 + limits.damping);
  step = factor_.solve(product(derivatives_, best.residual) + mean - best.z);
  predicted = best.residual - product(derivatives_.transpose(), step);
  return best.cost - predicted.squaredNorm() - (best.z + step - mean).squaredNorm();
}

void DenseLeastSquares::correct(Vector& excess) {
  step = factor_.solve(product(derivatives_, excess));
}

double DenseLeastSquares::half_log_determinant() {
  factorise(1);
  return factor_.exists ? factor_.log_determinant() : INFINITY;
}

}  // namespace unlaplace::detail
