#include "distribution/closest.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// How far the estimate's residual may exceed the closest fit's. Less follows the noise more.
TUNED(loosest_fit, 1.42);
// The same where the model is wrong, and the residual is mostly no noise.
TUNED(loosest_misfit, 1.15);
// The directions in which a fit's prior holds it off the samples, each by about the level.
TUNED(prior_directions, 8);
// With fewer degrees of freedom than this, the closest fit all but passes through the noise.
constexpr double fewest_free = 4;

}  // namespace

Closest::Closest(const SharedBinProblem& problem, const Vector& values)
    : problem_(problem),
      values_(values),
      data_(problem->reduction.project(values)),
      kernel_(beside(problem->response.leftCols(problem->space->seen.size()),
                     problem->response.rightCols(problem->space->limit_height > 0))
                  .bottomRows(problem->reduction.rank())) {
  solve();
}

void Closest::include(const Vector& signal) {
  kernel_ = beside(kernel_, seen(problem_->reduction.project(signal)));
  solve();
}

void Closest::solve() {
  const ClosestFit fit = closest_fit(kernel_, {}, seen(data_), Array::Ones(kernel_.rows()));
  squares = fit.residual.squaredNorm() + data_.leftover;
  dof = problem_->reduction.samples() - double((fit.amplitudes > 0).count());
}

Closest& Closest::presume_none_from(Index bin) {
  kernel_.middleCols(bin, Index(problem_->space->seen.size()) - bin).setZero();
  solve();
  return *this;
}

Closest Closest::plain(const SharedBinProblem& problem, const Samples& samples,
                       const NoiseChoice& noise) {
  const Array y = samples.values;
  Array sigma = noise.own_sigma;
  if (!noise.has_error() && !noise.covariance.processes.empty())
    sigma = noise.covariance.total().sqrt();
  // A rheometer's errors are relative, whatever their cause.
  const bool sweep = problem->space->subspace.layout().recording == Recording::sweep;
  if (sweep && !samples.level && noise.is_modelled() && y.minCoeff() > 0) sigma = y.max(1e-9);
  Closest fit(sigma.size()
                  ? std::make_shared<BinProblem>(problem->space, Whitener({sigma.square()}))
                  : problem,
              samples.values);
  if (samples.level) fit.allowed_ = problem->reduction.samples() * square(*samples.level);
  // The two moduli are joined alike, so a joint does not explain why they disagree.
  const bool wrong = noise.has_error() || (sweep && !noise.covariance.processes.empty());
  fit.most_squares_ = square(wrong ? loosest_misfit : loosest_fit);
  if (fit.dof < fewest_free) fit.allowed_ = INFINITY;
  return fit;
}

// What lies outside the subspace takes one more row.
Closest::Extended Closest::with(const Vector& column) const {
  const Reduction& reduction = problem_->reduction;
  const Projection own = reduction.project(column);
  const double outside = std::sqrt(own.leftover);
  const double inner =
      (reduction.project(values_ + column).leftover - data_.leftover - own.leftover) / 2;
  const double along = outside > 1e-6 * own.coordinates.norm() ? inner / outside : 0;
  const auto last = [](Index count, double value) { return Matrix::Constant(1, count, value); };
  const ClosestFit fit =
      closest_fit(over(kernel_, last(kernel_.cols(), 0)), over(seen(own), last(1, outside)),
                  over(seen(data_), last(1, along)), Array::Ones(kernel_.rows() + 1));
  const double left = reduction.samples() - double((fit.amplitudes > 0).count());
  return {fit.residual.squaredNorm() + data_.leftover - square(along), fit.coefficients[0],
          1 + std::max(dof - left, 0.0)};
}

// The constant takes one more row, in which its excess over the least is one more component.
double Closest::bounded(double constant, Index bins) const {
  const BinSpace& space = *problem_->space;
  Matrix kernel = kernel_;
  Vector y = seen(data_);
  if (std::isfinite(constant)) {
    const auto [mean, gain, spread] = problem_->coefficients(data_, 1);
    const double error = spread.row(0).norm();
    const Matrix row = beside(gain.topLeftCorner(1, space.seen.size()),
                              gain.topRightCorner(1, space.limit_height > 0));
    kernel = beside(over(kernel, row / error), Vector::Unit(y.size() + 1, y.size()));
    y = over(y, Vector::Constant(1, (mean[0] - constant) / error));
  }
  kernel.middleCols(bins, Index(space.seen.size()) - bins).setZero();
  return closest_fit(kernel, {}, y, Array::Ones(y.size())).residual.squaredNorm() + data_.leftover;
}

bool Closest::is_near(const Vector& exact) const {
  const auto response = problem_->response.bottomLeftCorner(kernel_.rows(), exact.size());
  const double left = (seen(data_) - product(response, exact)).squaredNorm() + data_.leftover;
  return left <= std::max(most_squares_ * squares, allowed_);
}

double Closest::loosest_level() const {
  const double spare = std::max(most_squares_ * squares, allowed_) - squares;
  return to_bits(std::sqrt(spare / prior_directions), 6);
}

}  // namespace unlaplace::detail
