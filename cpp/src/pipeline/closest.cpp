#include "pipeline/closest.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// How far the estimate's residual may exceed the closest fit's. Less follows the noise more.
TUNED(loosest_fit, 1.42);
// The same where the model is wrong, and the residual is mostly no noise.
TUNED(loosest_misfit, 1.15);
// Of each amplitude. The errors of joined curves could only be followed by a comb of false peaks.
constexpr double largest_ripple = 0.2;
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
  fit.loosest_ = wrong ? loosest_misfit : loosest_fit;
  if (noise.finest > 0 && !wrong) fit.largest_ = largest_ripple;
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

Vector Closest::residual(const Vector& exact) const {
  return seen(data_) -
         product(problem_->response.bottomLeftCorner(kernel_.rows(), exact.size()), exact);
}

// Minimises |residual - K change|^2 + weight |change / scale|^2 for falling weights.
Vector Closest::correction(const Vector& sizes, const Vector& exact) const {
  const Vector left = residual(exact);
  const double target = std::max(square(loosest_) * squares, allowed_) - data_.leftover;
  Vector change = 0 * sizes;
  if (left.squaredNorm() <= target) return change;
  // An empty bin may take about as much as the residual could ask of it.
  const Matrix bins = kernel_.leftCols(sizes.size());
  const Array room = left.norm() / double(sizes.size()) / (column_norms(bins) + 1e-300);
  const Array scale = sizes.array() + room.min(sizes.mean());
  const Matrix scaled = scale_columns(bins, scale), gram = product(scaled.transpose(), scaled);
  const Vector start = sizes.array() / scale;
  const Vector pull = product(scaled.transpose(), left) + product(gram, start);
  Nnls nnls(sizes.size());
  for (double weight = 10 * left.squaredNorm(), round = 0; round < 36; ++round, weight /= 1.6) {
    Matrix normal = gram;
    for (Index j = 0; j < normal.rows(); ++j) normal(j, j) += weight + 1e-13 * gram(j, j);
    const Array relative = nnls.solve(normal, pull + weight * start) - start;
    if (relative.abs().maxCoeff() > largest_) break;
    change = scale * relative;
    if ((left - product(bins, change)).squaredNorm() <= target) break;
  }
  return change;
}

}  // namespace unlaplace::detail
