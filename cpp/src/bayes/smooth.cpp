#include "bayes/smooth.hpp"

#include <algorithm>
#include <cmath>

namespace unlaplace::detail {
namespace {

// Levenberg-Marquardt for a field's features. All vectors are padded, and made once.
class FieldSolver {
 public:
  struct Point {
    Vector z, amplitudes, slopes, residual;
    double cost = 0;
  };

  FieldSolver(const Reduced& data, const SmoothPrior& prior)
      : prior_(prior),
        link_(prior.link),
        bins_(strips_of(data.bins.transpose())),
        scaled_(bins_),
        jacobian_(zero_strips(prior.by_bin.cols(), data.y.size())),
        rows_(jacobian_),
        factor_(zero_strips(data.y.size(), data.y.size())),
        scale_(Vector::Zero(prior.by_feature.cols())) {
    y = expected_ = right_ = Vector::Zero(bins_.cols());
    mean = step_ = pull_ = Vector::Zero(jacobian_.rows());
    best = trial_ = bent_ = {mean, scale_, scale_, y};
    y.head(data.y.size()) = data.y;
    scale_.head(bins_.rows()) =
        link_.knee * data.height * data.grid.widths * data.visibility.square();
  }

  void evaluate(Point& point) const {
    combine_rows(prior_.by_feature, point.z.data(), point.slopes.data());
    for (Index j = 0; j < scale_.size(); j += pack) {
      const Pack field = link_.mean + link_.spread * load(&point.slopes[j]);
      const Pack small = (-field.abs()).max(-36.0).exp(), scale = load(&scale_[j]);
      const Pack is_positive = (1e100 * field).max(0.0).min(1.0);
      store(&point.amplitudes[j], scale * (field.max(0.0) + (1 + small).log()));
      store(&point.slopes[j], link_.spread * scale * small.max(is_positive) / (1 + small));
    }
    combine_rows(bins_, point.amplitudes.data(), point.residual.data());
    point.residual = y - point.residual;
    point.cost = point.residual.squaredNorm() + (point.z - mean).squaredNorm();
  }

  // From best, which must be evaluated. Each step is bent back into the valley that the data allow.
  void minimise(double damping, int most_steps) {
    linearise();
    for (int steps = 0; steps < most_steps; ++steps) {
      factorise(1 + damping);
      pull_ = (mean - best.z) / (1 + damping);
      combine_rows(jacobian_, pull_.data(), right_.data());
      right_ = best.residual - right_;
      solve();
      step_ += pull_;
      combine_rows(jacobian_, step_.data(), expected_.data());
      expected_ = best.residual - expected_;
      trial_.z = best.z + step_;
      evaluate(trial_);
      for (int i = 0; i < 2 && (right_ = trial_.residual - expected_).squaredNorm() > 0.1; ++i) {
        solve();
        bent_.z = trial_.z + step_;
        evaluate(bent_);
        if (!(bent_.cost < trial_.cost)) break;
        std::swap(trial_, bent_);
      }
      const double gain = best.cost - trial_.cost;
      if (!(gain > 0)) {
        damping = 4 * damping + 1;
        continue;
      }
      std::swap(best, trial_);
      if (gain * (1 + damping) < 0.3 || steps + 1 == most_steps) break;
      damping /= 4;
      linearise();
    }
  }

  // By Laplace's approximation at best, with the number of parameters that the data settle.
  std::pair<double, double> evidence() {
    linearise();
    factorise(1);
    double settled = 0;
    for (Index i = 0; i < factor_.rows(); ++i) {
      right_.setUnit(i);
      solve_lower(factor_, &right_[i], i);
      settled += 1 - right_.squaredNorm();
    }
    return {-0.5 * best.cost - factor_.diagonal().array().log().sum(), settled};
  }

  Vector y, mean;  // the data, and the prior's mean
  Point best;

 private:
  void linearise() {
    for (Index j = 0; j < bins_.rows(); ++j) {
      for (Index p = 0; p < bins_.cols(); p += pack)
        store(&scaled_(j, p), best.slopes[j] * load(&bins_(j, p)));
    }
    cross_rows(prior_.by_bin, scaled_, jacobian_);
  }

  // R'R = J J' + weight, which has only the few rows of J.
  void factorise(double weight) {
    factor_.setZero();
    factor_.diagonal().setConstant(std::sqrt(weight));
    rows_ = jacobian_;
    fold_rows(factor_, rows_, prior_.by_feature.rows());
  }

  // The step that minimises |J step - right|^2 + weight |step|^2. For a shortest solution such as
  // this, R alone is as accurate as QR.
  void solve() {
    solve_lower(factor_, right_.data());
    solve_upper(factor_, right_.data());
    dot_rows(jacobian_, right_.data(), step_.data());
  }

  const SmoothPrior& prior_;
  const SmoothLink link_;
  Strips bins_, scaled_, jacobian_, rows_;  // all transposed
  Strips factor_;
  Vector scale_;  // of the amplitudes
  Vector expected_, right_, step_, pull_;
  Point trial_, bent_;
};

}  // namespace

Matrix smooth_features(const Array& u, const FieldScales& scales) {
  const auto [width, ripples, factor] = scales;
  const double neglected = ripples > 0 ? std::min(3e-3, ripples / 10) : 3e-3;
  Matrix features(u.size(), std::min<Index>(u.size(), 400));
  Array left = Array::Ones(u.size());
  Index count = 0;
  // Cholesky with pivoting. The slope breaks ties, which rounding would otherwise break.
  const Array slope = Array::LinSpaced(u.size(), 1, 1 + 1e-3);
  for (Index pivot; count < features.cols() && (left * slope).maxCoeff(&pivot) > neglected;
       ++count) {
    const Array lag = ((u - u[pivot]) / width).abs().min(30.0);
    Vector column = (1 - ripples) * (-0.5 * lag.square().min(200.0)).exp() +
                    ripples * (-0.5 * (factor * lag).square().min(200.0)).exp();
    column -= features.leftCols(count) * features.row(pivot).head(count).transpose();
    features.col(count) = column / std::sqrt(column[pivot]);
    left -= features.col(count).array().square();
  }
  return features.leftCols(count);
}

SmoothPrior::SmoothPrior(const Array& log_tau, const FieldScales& scales, const SmoothLink& link,
                         double log_prior)
    : scales(scales), link(link), log_prior(log_prior) {
  const Matrix features = smooth_features(log_tau, scales);
  by_bin = strips_of(features), by_feature = strips_of(features.transpose());
}

void SmoothFit::fit() {
  FieldSolver solver(*data_, *prior_);
  solver.evaluate(solver.best);
  solver.minimise(1e-2 * solver.best.cost, 40);
  z_ = solver.best.z;
  quality_.squared_residual = solver.best.residual.squaredNorm();
  std::tie(log_evidence_, quality_.parameters) = solver.evidence();
  log_evidence_ += log_prior();
}

void SmoothFit::draw(OppositePairs noise, int count,
                     const std::function<void(const Vector&)>& visit) const {
  FieldSolver solver(*data_, *prior_);
  solver.best.z = z_;
  solver.evaluate(solver.best);
  const FieldSolver::Point centre = solver.best;
  const Index rank = data_->y.size(), features = prior_->by_feature.rows();
  for (int i = 0; i < count; ++i) {
    const Vector& numbers = noise.next(rank + features);
    solver.y.head(rank) = data_->y + numbers.head(rank);
    solver.mean.head(features) = numbers.tail(features);
    FieldSolver::Point& start = solver.best = centre;
    start.residual.head(rank) += numbers.head(rank);
    start.cost = start.residual.squaredNorm() + (start.z - solver.mean).squaredNorm();
    solver.minimise(3, 6);
    visit(solver.best.amplitudes.head(data_->bins.cols()));
  }
}

}  // namespace unlaplace::detail
