#include "noise/likelihood.hpp"

namespace unlaplace::detail {
namespace {

// More samples would tell the noise a little better, but every trial would cost more.
constexpr Index first_run = 600, later_runs = 24, run_length = 100;

}  // namespace

SignalPrior::SignalPrior(const Subspace& space, const Matrix& columns)
    : layout(space.layout()), constants(space.constants()) {
  const Index count = space.x().size(), rank = space.size() - constants;
  const auto [vectors, values] = left_singular(columns.bottomRows(rank), 1e-12 * columns.norm());
  coordinates = Matrix::Zero(space.size(), constants + values.size());
  coordinates.topLeftCorner(constants, constants).setIdentity();
  coordinates.bottomRightCorner(rank, values.size()) = vectors;
  size = values.size() ? values[0] : 1;
  deviations = Array::Constant(coordinates.cols(), 1e4);
  deviations.tail(values.size()) = values / size;

  const bool all = count <= first_run + later_runs * run_length;
  directions.resize(all ? count : first_run + later_runs * run_length, coordinates.cols());
  const auto take_run = [&](Index first, Index length) {
    directions.middleRows(Index(places.size()), length) =
        product(space.directions(first, length), coordinates);
    for (Index i = first; i < first + length; ++i) places.push_back(i);
  };
  take_run(0, all ? count : first_run);
  for (Index run = 1; !all && run <= later_runs; ++run)
    take_run(first_run + (count - first_run) * run / later_runs - run_length, run_length);
}

NoiseLikelihood::NoiseLikelihood(const SignalPrior& prior, const Vector& values,
                                 const NoiseLevel& level)
    : prior_(prior),
      values_(take(values, prior.places)),
      curve_(0 * values_),
      level_(level),
      centre_{0,
              level.start,
              level.pinned ? prior.size : std::max(values.norm(), level.start),
              Vector::Zero(prior.deviations.size()),
              {}} {}

void NoiseLikelihood::centre_on(const Fit& fit) {
  centre_ = fit, centre_.scores.resize(0);  // those belong to its own noise
  curve_ = product(prior_.directions, fit.signal);
}

NoiseLikelihood::Fit NoiseLikelihood::fit(const Whitener& whitener, bool with_scores) const {
  const Index count = values_.size();
  Fit fit = centre_;
  const double heaviest = whitener.is_identity() ? 1 : whitener.weights().maxCoeff();
  const double faintest =
      0.03 * fit.level / (fit.size * heaviest);  // directions below it are lost in the noise
  const Index rank = std::max<Index>((prior_.deviations > faintest).count(), 1);
  RowMatrix rows(count, rank + 1);
  rows.leftCols(rank) = prior_.directions.leftCols(rank);
  rows.col(rank) = values_ - curve_ +
                   product(prior_.directions.rightCols(fit.signal.size() - rank),
                           fit.signal.tail(fit.signal.size() - rank));
  rows = whitener.columns(std::move(rows));
  Matrix gram = lower_gram(rows);
  gram.diagonal() *= 1 + 1e-14;

  // The level and the size by MacKay's fixed point: each is its own sum of squares over its share
  // of the degrees of freedom.
  const Array start = fit.signal.head(rank);
  Vector step = Vector::Ones(rank + 1), residual;
  Matrix inverse;
  for (int round = 0; round < 12; ++round) {
    const Array ridge = (fit.level / (fit.size * prior_.deviations.head(rank))).square();
    Matrix normal = gram.topLeftCorner(rank, rank);
    normal.diagonal().array() += ridge;
    const Cholesky cholesky(std::move(normal));
    if (!cholesky.exists) {
      fit.log_likelihood = -INFINITY;
      fit.scores = Array::Zero(count);
      return fit;
    }
    if (with_scores || !level_.pinned) inverse = cholesky.inverse();
    step.head(rank) =
        -cholesky.solve(gram.row(rank).head(rank).transpose() - (ridge * start).matrix());
    residual = product(rows, step);
    fit.signal.setZero();
    fit.signal.head(rank) = start.matrix() - step.head(rank);

    const double misfit = residual.squaredNorm() / square(fit.level);
    const double penalty =
        (ridge * fit.signal.head(rank).array().square()).sum() / square(fit.level);
    double fitted = 0, level_step = 1, size_step = 1;
    if (!level_.pinned) {
      fitted = std::max(rank - (column_norms(inverse).square() * ridge).sum(), 0.5);
      level_step =
          std::max(std::sqrt(misfit / std::max(count - fitted, 0.5)), level_.least / fit.level);
      size_step = std::max(std::sqrt(penalty / fitted), fit.level / fit.size);
    }
    fit.log_likelihood = whitener.log_determinant() - count * std::log(fit.level * level_step) +
                         fitted * std::log(level_step / size_step) + 0.5 * ridge.log().sum() -
                         cholesky.log_determinant() -
                         0.5 * (misfit / square(level_step) + penalty / square(size_step));
    fit.level *= level_step;
    fit.size *= size_step;
    if (std::abs(std::log(level_step / size_step)) < 0.15) break;
  }
  if (!std::isfinite(fit.log_likelihood)) fit.log_likelihood = -INFINITY;
  if (with_scores) {
    const Array leverage = column_norms(product(inverse, rows.leftCols(rank).transpose())).square();
    fit.scores = residual.array() / (fit.level * (1 - leverage).max(1e-6).sqrt());
  }
  return fit;
}

}  // namespace unlaplace::detail
