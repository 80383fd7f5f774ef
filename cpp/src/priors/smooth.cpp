#include "priors/smooth.hpp"

#include "infer/optimiser.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// A smaller tolerance or more attempts move each draw further from the optimum, which widens the
// band, and take longer.
const Schedule field_draw{int(tuned("field_draw_attempts", 6)), 0.3, 3, 2};

// A priori, the limit makes under a thousandth of the signal more often than not.
constexpr SmoothLink limit_link{0.5, -7, 4};

// The backend for a field, which has more parameters than coordinates and so works with J J'. All
// vectors are padded. The two columns of `work` are the amplitudes and their slopes by the field.
class FieldSolver : public LeastSquares {
 public:
  FieldSolver(const Reduced& data, const SmoothPrior& prior, const Vector& z)
      : prior_(prior),
        link_(prior.link),
        bins_(strips_of(beside(data.bins, data.lines.rightCols(data.limit > 0)).transpose())),
        scaled_(bins_),
        jacobian_(zero_strips(prior.by_bin.cols(), data.y.size())),
        rows_(jacobian_),
        factor_(zero_strips(data.y.size(), data.y.size())),
        scale_(Vector::Zero(prior.by_feature.cols())),
        means_(Vector::Constant(scale_.size(), link_.mean)),
        right_(Vector::Zero(bins_.cols())) {
    right_.head(data.y.size()) = data.y;
    const Index count = data.bins.cols();
    if (data.limit > 0) {
      scale_[count] = limit_link.knee * data.limit;
      means_[count] = limit_link.mean;
    }
    scale_.head(count) = link_.knee * data.height * data.grid.widths * data.visibility.square();
    start(right_, {z, right_, right_, Matrix(scale_.size(), 2)});
  }

  Vector amplitudes() const { return best.work.col(0).head(bins_.rows()); }

  // The number of parameters that the data settle. It follows the evidence.
  double settled() {
    double count = 0;
    for (Index i = 0; i < factor_.rows(); ++i) {
      right_.setUnit(i);
      solve_lower(factor_, &right_[i], i);
      count += 1 - right_.squaredNorm();
    }
    return count;
  }

 private:
  void respond(Point& point) override {
    double *const amplitudes = &point.work(0, 0), *const slopes = &point.work(0, 1);
    combine_rows(prior_.by_feature, point.z.data(), slopes);
    for (Index j = 0; j < scale_.size(); j += pack) {
      const Pack field = load(&means_[j]) + link_.spread * load(slopes + j);
      const Pack small = (-field.abs()).max(-36.0).exp(), scale = load(&scale_[j]);
      const Pack is_positive = (1e100 * field).max(0.0).min(1.0);
      store(amplitudes + j, scale * (field.max(0.0) + (1 + small).log()));
      store(slopes + j, link_.spread * scale * small.max(is_positive) / (1 + small));
    }
    combine_rows(bins_, amplitudes, point.signal.data());
  }

  double linearise() override {
    for (Index j = 0; j < bins_.rows(); ++j) {
      for (Index p = 0; p < bins_.cols(); p += pack)
        store(&scaled_(j, p), best.work(j, 1) * load(&bins_(j, p)));
    }
    cross_rows(prior_.by_bin, scaled_, jacobian_);
    return INFINITY;
  }

  double propose(const Limits& limits) override {
    factorise(1 + limits.damping);
    pull_ = (mean - best.z) / (1 + limits.damping);
    combine_rows(jacobian_, pull_.data(), right_.data());
    correct(right_ = best.residual - right_);
    step += pull_;
    combine_rows(jacobian_, step.data(), predicted.data());
    predicted = best.residual - predicted;
    return best.cost - predicted.squaredNorm() - (best.z + step - mean).squaredNorm();
  }

  // The step that minimises |J step - excess|^2 + weight |step|^2. For a shortest solution such as
  // this, R alone is as accurate as QR.
  void correct(Vector& excess) override {
    solve_lower(factor_, excess.data());
    solve_upper(factor_, excess.data());
    dot_rows(jacobian_, excess.data(), step.data());
  }

  double half_log_determinant() override {
    factorise(1);
    return factor_.diagonal().array().log().sum();
  }

  // R'R = J J' + weight, which has only the few rows of J.
  void factorise(double weight) {
    factor_.setZero();
    factor_.diagonal().setConstant(std::sqrt(weight));
    rows_ = jacobian_;
    fold_rows(factor_, rows_, prior_.by_feature.rows());
  }

  const SmoothPrior& prior_;
  const SmoothLink link_;
  Strips bins_, scaled_, jacobian_, rows_;  // all transposed
  Strips factor_;
  Vector scale_, means_;  // of the amplitudes, and of the field
  Vector right_, pull_;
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
    column -= product(features.leftCols(count), Vector(features.row(pivot).head(count)));
    features.col(count) = column / std::sqrt(column[pivot]);
    left -= features.col(count).array().square();
  }
  return features.leftCols(count);
}

SmoothPrior::SmoothPrior(const Array& log_tau, const FieldScales& scales, const SmoothLink& link,
                         double log_prior, bool has_limit)
    : scales(scales), link(link), log_prior(log_prior) {
  const Matrix own = smooth_features(log_tau, scales);
  Matrix features = Matrix::Zero(own.rows() + has_limit, own.cols() + has_limit);
  features.topLeftCorner(own.rows(), own.cols()) = own;
  if (has_limit) features(own.rows(), own.cols()) = limit_link.spread / link.spread;
  by_bin = strips_of(features);
  by_feature = strips_of(features.transpose());
}

void SmoothFit::fit() {
  Vector start = Vector::Zero(prior_->by_bin.cols());
  if (data_->limit > 0) start[prior_->by_feature.rows() - 1] = 1;  // where it has some slope
  FieldSolver solver(*data_, *prior_, start);
  solver.minimise({40, 0.3, 1e-2 * solver.best.cost, 2});
  z_ = solver.best.z;
  amplitudes_ = solver.amplitudes();
  quality_.log_evidence = solver.log_evidence() + log_prior();
  quality_.squared_residual = solver.best.residual.squaredNorm();
  quality_.parameters = solver.settled();
}

void SmoothFit::draw(Antithetic noise, int count,
                     const std::function<void(const Vector&)>& visit) const {
  FieldSolver solver(*data_, *prior_, z_);
  const Index rank = data_->y.size(), features = prior_->by_feature.rows();
  while (count--) {
    const Vector& numbers = noise.next(rank + features);
    solver.draw(numbers.head(rank), numbers.tail(features), field_draw);
    visit(solver.amplitudes());
  }
}

}  // namespace unlaplace::detail
