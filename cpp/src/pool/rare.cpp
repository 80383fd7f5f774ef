// Each draw minimises |d + e - A a|^2 + |a / s - z|^2 over a >= 0, with standard normal e and z. That
// is randomise-then-optimise again, with non-negative least squares for the optimiser.
#include "pool/rare.hpp"

#include "noise/rice.hpp"
#include "support/nnls.hpp"
#include "support/random.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// The scale s of the amplitudes in a unit of ln tau, over the signal's height. Less smooths the
// estimate, and more widens the intervals.
TUNED(rare_size, 1.5);
TUNED(rare_pairs, 16);
constexpr int most_rounds = 6;
constexpr std::size_t most_outliers = 3;
constexpr double settled = 0.08;  // a step of theta, in its own scale

}  // namespace

// The row as a linear problem in whitened samples, with theta's prior as one more sample.
struct RareRows::Linear {
  // The state and theta that minimise it. `noise` and `shifts` are e and z.
  Vector solve(Nnls& nnls, const Matrix& gram, const Vector& target, const Vector& shifts) const {
    const Vector sizes = nnls.solve(gram, product(kernel.transpose(), target) + shifts);
    const Vector others = back_substitute(
        r.leftCols(free.cols()),
        product(free.transpose(), target) - product(r.rightCols(kernel.cols()), sizes));
    return over(sizes.array() * scales, others);
  }

  Matrix free;    // orthonormal: the model's columns, theta's, and one for each outlier
  Matrix kernel;  // across those, for amplitudes in the unit of `scales`
  Matrix r;       // both, in the coordinates of the former
  Vector data;
  Array scales, weights;
  Matrix design, by_theta;
  double theta;
};

RareRows::RareRows(const PoolModel& model, const PoolPrior& prior, const PoolRows& rows)
    : model_(model), prior_(prior), rows_(rows), sizes_(model.bins + 1) {
  const BinSetup& setup = model.setup;
  const Array &times = setup.times, heights = model.model->heights(times);
  const double step = (setup.log_tau[model.bins - 1] - setup.log_tau[0]) / double(model.bins - 1);
  Array sizes = rare_size * std::sqrt(step) *
                model.model->visibility(setup.axis.x[prior.used[0]], times).square() *
                (-(times / prior.slowest).pow(6)).max(-14.0).exp();
  if (heights.size()) sizes /= heights.max(median(heights));
  const double limit = model.designs[0].col(model.bins).cwiseAbs().maxCoeff();
  sizes_ << sizes, limit > 0 ? rare_size / limit : 0;
  Random random;
  const Index pairs = Index(rare_pairs), samples = Index(prior.used.size()) + 1;
  sample_noise_ = random.normal(samples * pairs).reshaped(samples, pairs);
  prior_noise_ = random.normal(sizes_.size() * pairs).reshaped(sizes_.size(), pairs);
}

RareRows::Linear RareRows::linearise(const PoolRow& row, const RareFit& near, Index node) const {
  const PoolNoise& noise = prior_.noise;
  const auto& parameter = model_.model->parameter;
  Linear linear;
  linear.theta = prior_.nodes[node];
  std::optional<PoolModel> own;
  if (parameter && std::abs(near.thetas[0] - linear.theta) > settled * parameter->scale)
    own.emplace(model_.setup, Array::Constant(1, linear.theta = near.thetas[0]), prior_.gains);
  linear.design = own ? own->designs[0] : model_.designs[node];
  const Index samples = row.values.size(), bound = sizes_.size();
  const Index columns = linear.design.cols() - bound;
  const Index count = columns + 1 + Index(near.outliers.size());
  const Matrix design = pick(linear.design, prior_.used);
  const Array fit = take(near.fit, prior_.used);
  const double thermal = noise.thermal(near.noise);

  Matrix all = Matrix::Zero(samples, count + bound + 1);
  all.leftCols(columns) = design.rightCols(columns);
  if (parameter) {
    linear.by_theta = own ? own->by_theta[0] : model_.by_theta[node];
    all.col(columns) = take(product(linear.by_theta, near.states.col(0)), prior_.used);
  }
  for (Index k = columns + 1; k < count; ++k) all(near.outliers[k - columns - 1], k) = 1;
  const double top = row.values.maxCoeff(), bottom = row.values.minCoeff();
  linear.scales = sizes_ * (columns ? top - bottom : std::max(top, -bottom));
  all.middleCols(count, bound) = scale_columns(design.leftCols(bound), linear.scales);
  all.rightCols(1) = noise.magnitudes
                         ? Vector(thermal * rice_levelled(row.values / thermal, fit.max(0.0) / thermal))
                         : row.values;
  linear.weights = noise.variances(fit).rsqrt() / near.noise;
  all = scale_rows(all, linear.weights);
  if (!rows_.whiten().is_identity()) all = rows_.whiten().columns(all);
  all.conservativeResize(samples + 1, Eigen::NoChange);
  all.bottomRows(1).setZero();
  all(samples, columns) = parameter ? 1 / parameter->scale : 1;
  linear.data = all.rightCols(1);
  linear.r = orthogonalise(all, count).leftCols(count + bound);
  linear.free = all.leftCols(count);
  linear.kernel = all.middleCols(count, bound);
  return linear;
}

// A filter that whitens also hands a spike on to the next samples.
std::optional<Index> RareRows::find_spike(const Linear& linear, const Vector& residual,
                                          double variance) const {
  const Index samples = linear.weights.size();
  Index largest;
  residual.head(samples).cwiseAbs().maxCoeff(&largest);
  std::optional<Index> found;
  double best = square(spike_size) * variance;
  for (Index i = std::max<Index>(largest - 2, 0); i <= largest; ++i) {
    const Vector shape = rows_.whiten()(Vector::Unit(samples, i)).normalized();
    const double gain = square(shape.dot(residual.head(samples)));
    if (!(gain > best)) continue;
    best = gain;
    found = i;
  }
  return found;
}

std::optional<RareFit> RareRows::solve(const PoolRow& row, const RowPosterior& start) const {
  if (model_.model->is_squared || start.parts.empty()) return {};
  const auto& parameter = model_.model->parameter;
  const auto confined = [&](double theta) {
    return parameter ? std::clamp(theta, parameter->lowest, parameter->highest) : 0;
  };
  const Index bound = sizes_.size(), size = start.state.size(), samples = row.values.size();
  RareFit found{start, start.state, Array::Constant(1, confined(start.theta)), {}, false};
  const auto signal = [&](const Linear& linear) {
    Array fit = product(linear.design, found.states.col(0));
    if (!parameter) return fit;
    return Array(fit + (found.thetas[0] - linear.theta) *
                           product(linear.by_theta, found.states.col(0)).array());
  };

  // The closest fit settles theta, the outliers and the noise.
  Nnls nnls(bound);
  Linear linear;
  Matrix gram;
  Inspection seen;
  for (int round = 1;; ++round) {
    if (round > most_rounds + int(found.outliers.size())) return {};
    Index node;
    (prior_.nodes - found.thetas[0]).abs().minCoeff(&node);
    linear = linearise(row, found, node);
    gram = product(linear.kernel.transpose(), linear.kernel);
    Matrix loose = gram;
    loose.diagonal().array() += 0.01;
    const Vector closest = linear.solve(nnls, loose, linear.data, Vector::Zero(bound));
    const double before = found.thetas[0];
    found.states = closest.head(size);
    found.thetas[0] = confined(linear.theta + closest[size]);
    found.fit = signal(linear);
    Vector residual =
        linear.data - product(linear.kernel, Array(closest.head(bound).array() / (linear.scales + 1e-300)));
    project_out(linear.free, residual);
    const double fitted = double((closest.head(bound).array() > 0).count() + linear.free.cols() - !parameter);
    const double unit = found.noise;
    seen = rows_.inspect(row, node, unit * residual.head(samples), fitted, found);
    // Were the spike in the level, it would hide itself.
    const double robust = std::min(square(found.noise), square(1.7 * median(found.residual.abs())) + square(found.noise) / 2);
    const auto spike = prior_.noise.counted ? std::nullopt : find_spike(linear, residual, robust / square(unit));
    if (spike && found.outliers.size() < most_outliers) {
      found.outliers.push_back(*spike);
      continue;
    }
    const bool steady = !parameter || std::abs(found.thetas[0] - before) < settled * parameter->scale;
    if (round == 1 || !steady) continue;
    const double left = std::max(seen.directions - fitted, 3.0);
    const double ratio = seen.inside / left / square(found.noise);
    found.misfits = spike || exceeds_chance(ratio, left, seen.dof);
    // Where the noise is of a known kind, `auto` can tell what is at fault.
    if (seen.exceeds_stated || (found.misfits && !prior_.noise.learnt)) return {};
    const double rise = found.noise / unit * std::sqrt(std::max(ratio, 1.0));
    gram.diagonal().array() += square(rise);

    const Index pairs = sample_noise_.cols();
    found.states.resize(size, 2 * pairs + 1);
    found.thetas.resize(2 * pairs + 1);
    for (Index k = 0; k < 2 * pairs; ++k) {
      const double step = k < pairs ? rise : -rise;
      const Vector draw =
          linear.solve(nnls, gram, linear.data + step * sample_noise_.col(k % pairs),
                       step * rise * prior_noise_.col(k % pairs));
      found.states.col(k + 1) = draw.head(size);
      found.thetas[k + 1] = linear.theta + draw[size];
    }
    found.states.col(0) = found.states.rightCols(2 * pairs).rowwise().mean();
    found.thetas[0] = confined(found.thetas.tail(2 * pairs).mean());
    found.fit = signal(linear);
    found.significance = square(unit / found.noise) * (linear.data - residual).squaredNorm();
    std::sort(found.outliers.begin(), found.outliers.end());
    return found;
  }
}

}  // namespace unlaplace::detail
