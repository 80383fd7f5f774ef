#include "pool/readout.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

using D = Distribution;

// In standard deviations. More than a Gaussian's, since the prior is itself only an estimate.
TUNED(pool_reach, 2.1);
// Of the total. A mean that has more below zero is left to `auto`.
TUNED(most_negative, 0.08);

// Of the total: what may be negative before the sizes are blurred, and the most blur in ln tau.
TUNED(slight_negative, 0.02);
TUNED(most_blur, 0.2);

// A Gaussian moves a narrow peak by adding its derivative, which rings. Cut off at zero, that would
// leave false valleys, so it is first blurred away. Returns the share that is still negative.
double blur_ringing(Eigen::Ref<Vector> sizes, double step) {
  const double sum = sizes.sum();
  for (double variance = square(step) / 2;; variance += square(step) / 2) {
    const double negative = -sizes.cwiseMin(0).sum() / sum;
    if (!(negative > slight_negative) || variance > square(most_blur)) return negative;
    double flow = 0;
    for (Index j = 0; j < sizes.size(); ++j) {
      const double next = j + 1 < sizes.size() ? (sizes[j] - sizes[j + 1]) / 4 : 0;
      sizes[j] += std::exchange(flow, next) - next;
    }
  }
}

// The nearest sizes that are not negative, in their running sum: isotonic regression by pooling
// adjacent violators.
void make_positive(Eigen::Ref<Vector> sizes) {
  if (sizes.minCoeff() >= 0) return;
  std::vector<std::pair<double, Index>> runs;  // their mean and length
  double sum = 0, last = 0;
  for (double size : sizes) {
    runs.emplace_back(sum += size, 1);
    for (; runs.size() > 1 && runs.end()[-2].first > runs.back().first; runs.pop_back()) {
      auto& [mean, length] = runs.end()[-2];
      length += runs.back().second;
      mean += (runs.back().first - mean) * double(runs.back().second) / double(length);
    }
  }
  Index j = 0;

  for (const auto& [mean, length] : runs) {
    const double level = std::clamp(mean, 0.0, std::max(sum, 0.0));
    for (Index k = 0; k < length; ++k, ++j) {
      sizes[j] = level - std::exchange(last, level);
    }
  }
}

}  // namespace

Readout::Readout(const PoolModel& model, const PoolPrior& prior, const PoolRows& rows,
                 Executor& executor)
    : model_(model), prior_(prior) {
  const Model& kernel = *model.model;
  const Index bins = model.bins;
  const double root = kernel.is_squared() ? 0.5 : 1, least = model.setup.tau[0],
               most = model.setup.tau.back();
  const auto add = [&](bool has, Reported field, double degree, double lowest = 0,
                       double highest = INFINITY) {
    if (has) numbers_.push_back({field, degree, lowest, highest});
  };
  const bool scatters = kernel.has_lifetimes() && !kernel.parameters().empty();
  add(true, {&D::total, &D::total_interval}, root);
  add(true, {&D::log_mean, &D::log_mean_interval}, 0, least, most);
  add(true, {&D::offset, &D::offset_interval}, 1, -INFINITY);
  add(kernel.may_lose_signs(), {&D::inversion_factor, &D::inversion_factor_interval}, 0);
  add(kernel.has_lifetimes(), {&D::amplitude_mean, &D::amplitude_mean_interval}, 0, least, most);
  add(kernel.has_lifetimes(), {&D::intensity_mean, &D::intensity_mean_interval}, 0, least, most);
  add(scatters, {&D::scatter, &D::scatter_interval}, 0, 0, 1);
  add(kernel.is_squared(), {&D::z_average, &D::z_average_interval}, 0);
  add(kernel.is_squared(), {&D::polydispersity, &D::polydispersity_interval}, 0);
  add(kernel.limit_size().value, kernel.limit_size(), 1);
  const auto test = model.setup.rheometry.test;
  add(test != Rheometry::none, {&D::zero_shear_viscosity, &D::zero_shear_viscosity_interval},
      test == Rheometry::creep ? -1 : 1);
  for (const Parameter& parameter : kernel.parameters())
    add(true, parameter, 0, parameter.lowest, parameter.highest);
  if (scatters) emitted_ = model.designs[model.designs.size() / 2].leftCols(bins).colwise().sum();

  const Index size = 2 * bins + Index(numbers_.size());
  Array degrees = Array::Zero(size);
  degrees.head(bins) = root;
  for (std::size_t i = 0; i < numbers_.size(); ++i)
    degrees[2 * bins + Index(i)] = numbers_[i].degree;
  slopes_.assign(prior.nodes.size(), std::vector<Slopes>(prior.components.size()));
  centres_.resize(prior.components.size());
  executor.run(Index(centres_.size()), INFINITY, [&](Index k) {
    constexpr double step = 0.05;
    const PoolComponent& own = prior.components[k];
    const Vector centre = centres_[k] = outputs(own.mean, 0);
    Matrix by_spread = Matrix::Zero(size, own.spread.cols() + 1);
    for (Index j = 0; j < own.spread.cols(); ++j)
      by_spread.col(j) = (outputs(own.mean + step * own.spread.col(j), 0) -
                          outputs(own.mean - step * own.spread.col(j), 0)) /
                         (2 * step);
    if (!model.by_theta.empty()) by_spread.bottomRightCorner(1, 1).setConstant(prior.stray);
    for (Index node = 0; node < prior.nodes.size(); ++node) {
      const PoolView& view = rows.tables()[node].views[k];
      const Matrix all =
          by_spread - product(Array(degrees * centre.array()), view.along.transpose());
      const Matrix by_z = product(all, view.latent);
      Array unseen = (all.rowwise().squaredNorm() - by_z.rowwise().squaredNorm()).cwiseMax(0);
      unseen.head(bins) +=
          own.ripple.array() * square(centre[2 * bins] / own.mean.head(bins).sum());
      slopes_[node][k] = {strips_of(by_z.transpose()), strips_of(by_z.cwiseAbs2().transpose()),
                          unseen};
    }
  });
}

Vector Readout::outputs(const Vector& state, double theta) const {
  const BinSetup& setup = model_.setup;
  const Model& kernel = *model_.model;
  const Index bins = model_.bins;
  const double sum = state.head(bins).sum(), limit = state[bins] / setup.axis.unit;
  const Reading reading = kernel.read(sum, state.size() > bins + 1 ? state[bins + 1] : 0);
  Vector all(2 * bins + Index(numbers_.size()));
  all.head(bins) = reading.scale * state.head(bins);
  for (Index j = 0; j < bins; ++j) all[bins + j] = state[j] / sum + (j ? all[bins + j - 1] : 0);
  D found;
  found.total = reading.scale * sum, found.offset = reading.offset,
  found.inversion_factor = reading.inversion_factor;
  found.log_mean = std::exp(state.head(bins).dot(setup.log_tau.matrix()) / sum);
  if (kernel.has_lifetimes() || kernel.is_squared() || setup.rheometry.test != Rheometry::none) {
    Notes ignored;
    found.amplitude = to_std(all.head(bins));
    if (kernel.has_lifetimes()) add_lifetimes(found, {}, view(setup.tau), INFINITY);
    if (kernel.is_squared()) add_cumulants(found, {}, view(setup.tau), ignored);
    if (setup.rheometry.test != Rheometry::none)
      add_viscosity(found, {}, view(setup.tau), setup.rheometry, limit, {}, 1, ignored);
  }
  if (emitted_.size()) found.scatter = state[bins] / (state[bins] + emitted_.dot(state.head(bins)));
  if (kernel.limit_size().value) found.*kernel.limit_size().value = limit;
  for (std::size_t i = 0; i < numbers_.size(); ++i)
    all[2 * bins + Index(i)] = found.*numbers_[i].field.value;
  if (!model_.by_theta.empty()) all[all.size() - 1] = theta;
  return all;
}

// An interval is that of the Gaussian with the mixture's mean and variance.
std::optional<Distribution> Readout::read(const RowPosterior& row) const {
  const Index bins = model_.bins, size = centres_[0].size();
  Vector state = row.state;
  const Array& log_tau = model_.setup.log_tau;
  const double negative =
      blur_ringing(state.head(bins), (log_tau[bins - 1] - log_tau[0]) / double(bins - 1));
  make_positive(state.head(bins));
  state[bins] = std::max(state[bins], 0.0);
  const Array estimate = outputs(state, row.theta);
  Array variance = Array::Zero(size), mean(padded(size)), own(padded(size));
  // A few parts stand for all, by systematic resampling.
  constexpr double picks = 7;
  double reached = 0.5;
  for (const RowPosterior::Part& part : row.parts) {
    const double before = std::floor(reached),
                 picked = std::floor(reached += picks * part.weight) - before;
    const double weight = double(row.parts.size()) > picks ? picked / picks : part.weight;
    if (weight == 0) continue;
    const Slopes& slopes = slopes_[row.node][part.component];
    combine_rows(slopes.by_z, part.mean.data(), mean.data());
    combine_rows(slopes.squares, part.variance.data(), own.data());
    mean.head(size) += centres_[part.component], own.head(size) += slopes.unseen;
    if (!model_.by_theta.empty()) mean[size - 1] += prior_.nodes[row.node];
    const double error = part.noise / (part.scale * row.table->views[part.component].norm);
    const auto scale = [&](Index first, Index count, double degree) {
      const double factor = degree == 1 ? part.scale : std::pow(part.scale, degree);
      mean.segment(first, count) *= factor;
      own.segment(first, count) = square(factor) * own.segment(first, count) +
                                  (degree * error * mean.segment(first, count)).square();
    };
    scale(0, bins, numbers_[0].degree);
    for (std::size_t i = 0; i < numbers_.size(); ++i) {
      if (numbers_[i].degree != 0) scale(2 * bins + Index(i), 1, numbers_[i].degree);
    }
    variance += weight * (own.head(size) + (mean.head(size) - estimate).square());
  }
  const Array reach = pool_reach * variance.sqrt();
  const bool shows = row.significance > 1e3;  // so that its shape is more than the prior's
  if (!(estimate.head(2 * bins + 2).allFinite() && (negative < most_negative || !shows))) return {};

  D result;
  result.amplitude = to_std(estimate.head(bins));
  result.lower = to_std((estimate - reach).head(bins).max(0.0));
  result.upper = to_std((estimate + reach).head(bins));
  result.cumulative_lower = to_std((estimate - reach).segment(bins, bins).max(0.0).min(1.0));
  result.cumulative_upper = to_std((estimate + reach).segment(bins, bins).max(0.0).min(1.0));
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    const auto& [field, degree, lowest, highest] = numbers_[i];
    const double value = estimate[2 * bins + Index(i)], half = reach[2 * bins + Index(i)];
    result.*field.value = std::clamp(value, lowest, highest);
    result.*field.interval = {std::clamp(value - half, lowest, highest),
                              std::clamp(value + half, lowest, highest)};
  }
  for (const Parameter& parameter : model_.model->parameters()) {
    Interval& ends = result.*parameter.interval;
    result.*parameter.value = parameter.to_user(result.*parameter.value);
    std::tie(ends[0], ends[1]) =
        std::minmax({parameter.to_user(ends[0]), parameter.to_user(ends[1])});
  }
  if (model_.setup.rheometry.test != Rheometry::none) {
    const Interval ends = result.zero_shear_viscosity_interval;
    add_viscosity(result, {}, view(model_.setup.tau), model_.setup.rheometry,
                  state[bins] / model_.setup.axis.unit, {}, 1, result.warnings);
    result.zero_shear_viscosity_interval = {ends[0], result.warnings.empty() ? ends[1] : INFINITY};
  }
  return result;
}

}  // namespace unlaplace::detail
