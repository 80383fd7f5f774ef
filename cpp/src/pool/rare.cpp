// Each draw minimises |d + e - A a|^2 + |a / s - z|^2 + 2 t sum(a) over a >= 0, with standard
// normal e and z. That is randomise-then-optimise again, with non-negative least squares for the
// optimiser.
#include "pool/rare.hpp"

#include "support/random.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// The scale s of the amplitudes in a unit of ln tau, over the signal's height. Less narrows the
// intervals, and loses fast parts.
TUNED(rare_size, 1.5);
// Of antithetic draws. More give steadier intervals, and take longer.
TUNED(rare_pairs, 16);
// In chi-squared: what a fit with fewer peaks may lose. Less leaves false peaks, and more merges
// true ones.
TUNED(peak_price, 10);
// The estimate pays twice this in chi-squared for a total as large as the signal. Less leaves false
// peaks where the samples see little, and more loses true ones.
TUNED(rare_thrift, 6);
// The same for the draws. More narrows the intervals.
TUNED(draw_thrift, 2);
constexpr int most_rounds = 6;
constexpr std::size_t most_outliers = 3;
constexpr double settled = 0.08;  // a step of theta, in its own scale

}  // namespace

RareRows::RareRows(const PoolModel& model, const PoolPrior& prior, const PoolRows& rows)
    : model_(model), prior_(prior), rows_(rows), sizes_(model.bins + 1) {
  constexpr double envelope_width = 0.7;
  const BinSetup& setup = model.setup;
  const Array &times = setup.times, &log_tau = setup.log_tau;
  Array sizes = rare_size * std::sqrt(model.step) *
                model.model->visibility(setup.axis.x[prior.used[0]], times).square();
  if (const Array heights = model.model->heights(times); heights.size())
    sizes /= heights.max(median(heights));
  const double limit = model.designs[0].col(model.bins).cwiseAbs().maxCoeff();
  sizes_ << sizes, limit > 0 ? rare_size / limit : 0;
  blur_.resize(model.bins, model.bins);
  for (Index j = 0; j < model.bins; ++j) {
    blur_.col(j) = (1 + ((log_tau - log_tau[j]) / envelope_width).square()).square().inverse();
    blur_.col(j) /= blur_.col(j).sum();
  }
  Random random;
  const Index pairs = Index(rare_pairs), samples = Index(prior.used.size()) + 1;
  sample_noise_ = random.normal(samples * pairs).reshaped(samples, pairs);
  prior_noise_ = random.normal(sizes_.size() * pairs).reshaped(sizes_.size(), pairs);
}

double RareRows::confined(double theta) const {
  const auto& parameter = model_.model->parameter;
  return parameter ? std::clamp(theta, parameter->lowest, parameter->highest) : 0;
}

LinearRow RareRows::linearise(const PoolRow& row, const RareFit& near, Index node,
                              double usual) const {
  const PoolNoise& noise = prior_.noise;
  const auto& parameter = model_.model->parameter;
  double theta = prior_.nodes[node];
  std::optional<PoolModel> own;
  if (parameter && std::abs(near.thetas[0] - theta) > settled * parameter->scale) {
    theta = near.thetas[0];
    own.emplace(model_.setup, Array::Constant(1, theta), prior_.gains);
  }
  const Matrix& design = own ? own->designs[0] : model_.designs[node];
  const Matrix by_theta = own ? own->by_theta[0] : parameter ? model_.by_theta[node] : Matrix();
  const Index samples = row.values.size(), bound = sizes_.size(), columns = design.cols() - bound;
  const Matrix seen = pick(design, prior_.used);

  Matrix free = Matrix::Zero(samples, columns + 1 + Index(near.outliers.size()));
  free.leftCols(columns) = seen.rightCols(columns);
  if (parameter) free.col(columns) = take(product(by_theta, near.states.col(0)), prior_.used);
  for (Index k = columns + 1; k < free.cols(); ++k) free(near.outliers[k - columns - 1], k) = 1;
  const double top = row.values.maxCoeff(), bottom = row.values.minCoeff();
  const Array scales = sizes_ * (columns ? top - bottom : std::max(top, -bottom));
  const Array fit = take(near.fit, prior_.used);
  const Vector data = noise.magnitudes ? rows_.without_floor(row, near.noise, fit) : row.values;

  Matrix all = scale_rows(beside(beside(free, scale_columns(seen.leftCols(bound), scales)), data),
                          noise.variances(fit).rsqrt() / near.noise);
  if (!rows_.whiten().is_identity()) all = rows_.whiten().columns(all);
  all = over(all, Matrix::Zero(1, all.cols()));
  // Where the rows share theta, so does a rare one.
  const double spread = !parameter                ? 1
                        : prior_.nodes.size() > 1 ? parameter->scale
                                                  : 3 * prior_.stray;
  all(samples, columns) = 1 / spread;
  all(samples, all.cols() - 1) = (usual - theta) / spread;
  return {std::move(all), scales, design, by_theta, theta};
}

// The smoothest fit that is about as close as the `sparse` one tells how many peaks there must be.
// It is then sharpened for as long as it gains none.
LinearRow::Point RareRows::smoothed(LinearRow& linear, const LinearRow::Point& sparse,
                                    const Matrix& penalty, const Vector& pull, double rise) const {
  const Index bins = model_.bins;
  Matrix curvature = -2 * Matrix::Identity(bins, bins);
  curvature.diagonal(1).setOnes();
  curvature.diagonal(-1).setOnes();
  const Array scales = linear.scales().head(bins);
  const Array envelope =
      product(blur_, Vector(sparse.state.head(bins))).array() + 1e-9 * scales.maxCoeff();
  const Matrix rows =
      scale_columns(scale_rows(curvature, rise * std::pow(model_.step, -1.5) / envelope), scales);
  Matrix roughness = 0 * penalty;
  roughness.topLeftCorner(bins, bins) = product(rows.transpose(), rows);

  std::optional<LinearRow::Point> kept;
  std::size_t fewest = 0;
  for (double ripple : {1.2, 0.6, 0.3, 0.15}) {  // in ln tau: the fit pays for finer ones
    LinearRow::Point own = linear.solve(penalty + square(square(ripple)) * roughness, pull);
    const double loss = own.residual.squaredNorm() - sparse.residual.squaredNorm();
    const std::size_t peaks =
        find_peaks(to_std(own.state.head(bins)), model_.setup.tau, Moment::none).size();
    if (kept && peaks > fewest) break;
    if (!kept && loss > peak_price * square(rise)) continue;
    fewest = kept ? fewest : peaks;
    kept = std::move(own);
  }
  return kept.value_or(sparse);
}

// Each draw is a comb, and their mean fills the bins that the samples hardly see. So the estimate
// is a fit of its own: as small and as smooth as the samples allow.
void RareRows::draw(LinearRow& linear, double rise, RareFit& found) const {
  constexpr double slow_price = 4;  // in chi-squared, of bins that the batch does not call for
  const Index count = 2 * sample_noise_.cols(), bins = model_.bins, bound = sizes_.size();
  const Vector thrift = -square(rise) * sizes_;
  Matrix penalty = square(rise) * Matrix::Identity(bound, bound);
  found.states.resize(found.states.rows(), count + 1);
  found.thetas.resize(count + 1);
  for (Index k = 0; k < count; ++k) {
    const double step = k % 2 ? rise : -rise;
    const LinearRow::Point own =
        linear.solve(penalty, step * rise * prior_noise_.col(k / 2) + draw_thrift * thrift,
                     step * sample_noise_.col(k / 2));
    found.states.col(k + 1) = own.state;
    found.thetas[k + 1] = own.theta;
  }

  const Vector pull = rare_thrift * thrift;
  LinearRow::Point best = linear.solve(penalty, pull);
  if (std::isfinite(prior_.slowest)) {
    Matrix faded = penalty;
    faded.diagonal().head(bins).array() *=
        (2 * (model_.setup.times / prior_.slowest).pow(6)).min(28.0).exp();
    const LinearRow::Point usual = linear.solve(faded, pull);
    if (usual.residual.squaredNorm() - best.residual.squaredNorm() < slow_price * square(rise)) {
      best = usual;
      penalty = faded;
    }
  }
  best = smoothed(linear, best, penalty, pull, rise);
  found.states.col(0) = best.state;
  found.thetas[0] = confined(best.theta);
  found.fit = linear.signal(best.state, found.thetas[0]);
}

// The closest fit settles theta, the outliers and the noise.
std::optional<RareFit> RareRows::solve(const PoolRow& row, const RowPosterior& start) const {
  if (model_.model->is_squared || start.parts.empty()) return {};
  const auto& parameter = model_.model->parameter;
  const Index bound = sizes_.size();
  RareFit found{start, start.state, Array::Constant(1, confined(start.theta)), {}, false};
  for (int round = 1;; ++round) {
    Index node;
    (prior_.nodes - found.thetas[0]).abs().minCoeff(&node);
    const double taken = found.noise, before = found.thetas[0];
    LinearRow linear = linearise(row, found, node, confined(start.theta));
    const LinearRow::Point closest =
        linear.solve(0.1 * Matrix::Identity(bound, bound), Vector::Zero(bound));
    found.states = closest.state;
    found.thetas[0] = confined(closest.theta);
    found.fit = linear.signal(closest.state, found.thetas[0]);
    const Inspection seen =
        rows_.inspect(row, node, taken * closest.residual, closest.fitted, found);
    if (!(found.noise > 0 && found.fit.allFinite())) return {};
    const bool moves = parameter && std::abs(found.thetas[0] - before) > settled * parameter->scale;
    if (round == 1 || (moves && round < most_rounds)) continue;
    if (const auto& spike = seen.spike; spike && found.outliers.size() < most_outliers) {
      found.outliers.insert(std::upper_bound(found.outliers.begin(), found.outliers.end(), *spike),
                            *spike);
      continue;
    }
    const double left = std::max(seen.directions - closest.fitted, 3.0);
    const double ratio = seen.inside / left / square(found.noise);
    found.significance = square(taken / found.noise) * linear.signal_squares(closest);
    // A few photons are too far from Gaussian for these tests.
    const bool can_tell = !prior_.noise.counted || found.shows_shape();
    found.misfits = seen.spike || (can_tell && (moves || exceeds_chance(ratio, left, seen.dof)));
    // Where the noise is of a known kind, `auto` can tell what is at fault.
    if ((can_tell && seen.exceeds_stated) || (found.misfits && !prior_.noise.learnt)) return {};
    draw(linear, found.noise / taken * std::sqrt(std::max(ratio, 1.0)), found);
    return found;
  }
}

}  // namespace unlaplace::detail
