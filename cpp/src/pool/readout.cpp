#include "pool/readout.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// In standard deviations. More than a Gaussian's, since the prior is itself only an estimate.
CORRECTION(pool_reach, 2.1, 1.96);
// The same for a rare row, whose few draws give only a rough deviation.
CORRECTION(rare_reach, 2.4, 1.96);
// Of the total. A mean that has more below zero makes its row a rare one.
TUNED(most_negative, 0.08);

// Of the total: what may be negative before the sizes are blurred, and the most blur in ln tau.
TUNED(slight_negative, 0.02);
CORRECTION(most_blur, 0.2, 0);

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
    : model_(model),
      prior_(prior),
      remaining_(model.model->remaining(model.setup.axis.x[prior.used.back()], model.setup.times)) {
  const Quantities& quantities = model.setup.quantities;
  const Index bins = model.bins, size = 2 * bins + Index(quantities.size());
  Array degrees = Array::Zero(size);
  degrees.head(bins) = quantities[total_quantity].degree;
  for (std::size_t i = 0; i < quantities.size(); ++i)
    degrees[2 * bins + Index(i)] = quantities[i].degree;
  slopes_.assign(prior.nodes.size(), std::vector<Slopes>(prior.components.size()));
  centres_.resize(prior.components.size());
  executor.run(Index(centres_.size()), INFINITY, [&](Index k) {
    constexpr double step = 0.05;
    const PoolComponent& own = prior.components[k];
    const Index count = own.spread.cols();
    const Matrix near = outputs(
        beside(own.mean, beside(step * own.spread, -step * own.spread).colwise() + own.mean),
        Array::Zero(2 * count + 1));
    const Vector centre = centres_[k] = near.col(0);
    Matrix by_spread = beside((near.middleCols(1, count) - near.rightCols(count)) / (2 * step),
                              Vector::Zero(size));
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

Matrix Readout::outputs(const Matrix& given, const Array& thetas) const {
  const BinSetup& setup = model_.setup;
  const Index bins = model_.bins, count = given.cols();
  const Array constants =
      given.rows() > bins + 1 ? Array(given.row(bins + 1)) : Array(Array::Zero(count));
  States states(setup, given.topRows(bins), constants, given.row(bins), 1);
  states.thetas = thetas;
  Matrix all(2 * bins + Index(setup.quantities.size()), count);
  all.topRows(bins) = states.amplitudes;
  for (Index i = 0; i < count; ++i) {
    auto shares = all.col(i).segment(bins, bins);
    std::partial_sum(&given(0, i), &given(0, i) + bins, shares.begin());
    shares /= double(shares[bins - 1]);
  }
  Index row = 2 * bins;
  for (const Quantity& quantity : setup.quantities) all.row(row++) = quantity.of(states);
  return all;
}

Readout::Row::Row(const Readout& readout, const RowPosterior& row)
    : readout_(readout), pooled_(true) {
  const PoolModel& model = readout.model_;
  const Quantities& quantities = model.setup.quantities;
  const Index bins = model.bins, size = readout.centres_[0].size();
  Vector state = row.state;
  const double negative = blur_ringing(state.head(bins), model.step);
  make_positive(state.head(bins));
  state[bins] = std::max(state[bins], 0.0);
  estimate_ = readout.outputs(state, Array::Constant(1, row.theta));
  Array variance = Array::Zero(size), mean(padded(size)), own(padded(size));
  // A few parts stand for all, by systematic resampling.
  constexpr double picks = 7;
  double reached = 0.5;
  for (const RowPosterior::Part& part : row.parts) {
    const double before = std::floor(reached),
                 picked = std::floor(reached += picks * part.weight) - before;
    const double weight = double(row.parts.size()) > picks ? picked / picks : part.weight;
    if (weight == 0) continue;
    const Slopes& slopes = readout.slopes_[row.node][part.component];
    combine_rows(slopes.by_z, part.mean.data(), mean.data());
    combine_rows(slopes.squares, part.variance.data(), own.data());
    mean.head(size) += readout.centres_[part.component];
    own.head(size) += slopes.unseen;
    if (!model.by_theta.empty()) mean[size - 1] += readout.prior_.nodes[row.node];
    const double error = part.noise / (part.scale * row.table->views[part.component].norm);
    const auto scale = [&](Index first, Index count, double degree) {
      const double factor = degree == 1 ? part.scale : std::pow(part.scale, degree);
      mean.segment(first, count) *= factor;
      own.segment(first, count) = square(factor) * own.segment(first, count) +
                                  (degree * error * mean.segment(first, count)).square();
    };
    scale(0, bins, quantities[total_quantity].degree);
    for (std::size_t i = 0; i < quantities.size(); ++i) {
      if (quantities[i].degree != 0) scale(2 * bins + Index(i), 1, quantities[i].degree);
    }
    variance += weight * (own.head(size) + (mean.head(size) - estimate_).square());
  }
  variance[size - 1] += row.far_theta;
  reach_ = pool_reach * variance.sqrt();
  is_distribution =
      estimate_.head(2 * bins + 2).allFinite() && (negative < most_negative || !row.shows_shape());
}

Readout::Row::Row(const Readout& readout, const RareFit& row) : readout_(readout), pooled_(false) {
  const Matrix all = readout.outputs(row.states, row.thetas);
  estimate_ = all.col(0);
  reach_ =
      rare_reach *
      ((all.colwise() - all.col(0)).rowwise().squaredNorm() / double(all.cols() - 1)).cwiseSqrt();
  reach_ = reach_.isNaN().select(INFINITY, reach_);  // a draw that is zero has no shape
  is_distribution = estimate_.head(2 * readout.model_.bins + 2).allFinite();
}

void Readout::Row::leave_shape_open() {
  const Index bins = readout_.model_.bins;
  const double most = estimate_[2 * bins + total_quantity] + reach_[2 * bins + total_quantity];
  reach_.head(bins) = most;
  reach_.segment(bins, bins - 1) = 1;
  reach_[2 * bins + log_mean_quantity] = INFINITY;
}

void Readout::Row::add_bins(Distribution& result) const {
  const Index bins = readout_.model_.bins;
  const auto lower = estimate_ - reach_;
  const auto upper = estimate_ + reach_;
  result.amplitude = to_std(estimate_.head(bins));
  result.lower = to_std(lower.head(bins).max(0.0));
  result.upper = to_std(upper.head(bins));
  result.cumulative_lower = to_std(lower.segment(bins, bins).max(0.0).min(1.0));
  result.cumulative_upper = to_std(upper.segment(bins, bins).max(0.0).min(1.0));
  result.pooled = pooled_;
}

Estimate Readout::Row::measure(std::size_t quantity) const {
  const Index i = 2 * readout_.model_.bins + Index(quantity);
  return {estimate_[i], {estimate_[i] - reach_[i], estimate_[i] + reach_[i]}};
}

}  // namespace unlaplace::detail
