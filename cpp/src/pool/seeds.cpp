#include "distribution/signal.hpp"
#include "pool/groups.hpp"

namespace unlaplace::detail {
namespace {

// Beside the uncertainty of a group's mean, its rows may differ by a smooth relative change of this
// size, by a smooth shift of this much in ln tau, and by this share of the way to a neighbour.
// Larger ones take more rounds to narrow, and smaller ones more to widen.
TUNED(pool_tilt, 0.3);
TUNED(pool_shift, 0.09);
TUNED(pool_neighbours, 0.15);
// The uncertainty of the mean counts this many times. Its draws are those of a band, and wider than
// a posterior.
TUNED(pool_doubt, 0.7);
constexpr Index most_features = 20, most_nodes = 24;
constexpr double node_step = 0.12;  // in theta's own scale

struct Seed {
  double share;
  Vector mean;
  Matrix uncertainty;
  Vector signal;
  Interval theta;
  double slowest = INFINITY;
  Array counts = {}, fit = {};  // the group's, at the samples that are used
};

// None if it is refused, or shows no signal. `slowest` is as in `Signal`.
std::optional<Solved> solve_mean(const DistributionPlan& plan, const PoolPrior& prior,
                                 const Group& group, std::optional<double> slowest,
                                 Executor& executor) {
  const BinSetup& setup = plan.setup();
  const Index count = setup.axis.size();
  Values values(count), sigma(count, 1);
  const auto masked = std::make_unique<bool[]>(count);
  std::fill_n(masked.get(), count, true);
  for (Index k = 0; k < group.values.size(); ++k) {
    const Index given = setup.axis.order[prior.used[k]];
    values[given] = group.values[k];
    masked[given] = false;
    if (group.sigma.size()) sigma[given] = group.sigma[k];
  }
  Signal signal{values.data(), nullptr, masked.get(), group.sigma.size() ? sigma.data() : nullptr,
                true};
  Matrix covariance;
  if (prior.noise.learnt) {
    const Matrix& shape = prior.noise.shape.full;
    const Array factors = group.sigma * shape.diagonal().array().rsqrt();
    Places given;
    for (Index i : prior.used) given.push_back(setup.axis.order[i]);
    covariance.setZero(count, count);
    covariance(given, given) = scale_columns(scale_rows(shape, factors), factors);
    signal.covariance = covariance.data();
    signal.sigma = nullptr;
  }
  signal.phased = true;
  signal.slowest = slowest;
  signal.kind = group.sigma.size() ? NoiseKind::white : NoiseKind::automatic;
  std::optional<Solved> solved;
  try {
    solved.emplace(plan, signal, executor);
  } catch (const std::invalid_argument&) {  // its rows are refused in their turn
    return {};
  }
  // Restored signs are no mean of the rows.
  if (solved->result.status != "ok" || !solved->result.signal.empty()) return {};

  return solved;
}

// The draws as states whose signal is of about size 1.
std::optional<Seed> solve_group(const DistributionPlan& plan, const PoolPrior& prior,
                                const Group& group, Index size, std::optional<double> slowest,
                                Executor& executor) {
  const BinSetup& setup = plan.setup();
  const Index bins = setup.times.size();
  const std::optional<Solved> solved = solve_mean(plan, prior, group, slowest, executor);
  if (!solved) return {};
  const BinEstimate& found = solved->estimate;
  const BinnedDraws& draws = found.draws;
  const Index drawn = draws.weights.size(),
              columns = std::min(size - bins - 1, found.coefficients.rows());
  Matrix states = Matrix::Zero(size, drawn);
  states.topRows(bins) =
      scale_columns(draws.amplitudes, (found.states.scales.tail(drawn) + 1e-300).inverse());
  states.row(bins) = found.states.limits.tail(drawn) * (setup.axis.unit / found.unit);
  states.middleRows(bins + 1, columns) = found.coefficients.topRightCorner(columns, drawn);
  const double height = group.values.abs().maxCoeff();
  states *= found.unit / height;
  if (setup.model->is_squared) states.topRows(bins) *= std::sqrt(height);
  Seed seed{
      group.share, product(states, draws.estimate_weights), {}, group.values / height, {0, 0}};
  // The weights of the bands also cover what could hide in every row alike.
  const Array& weights = setup.presumed.common_doubt ? draws.estimate_weights : draws.weights;
  seed.uncertainty = scale_columns(states.colwise() - seed.mean, (weights / weights.sum()).sqrt());
  seed.slowest = found.expected.slowest;
  seed.counts = group.values;
  seed.fit = found.unit * take(found.fitted.fit, prior.used);
  if (setup.model->parameter) seed.theta = found.measure(setup.quantities.size() - 1).ends;
  return seed;
}

// How the rows of a group may differ from its mean.
Matrix variations(const PoolModel& model, const std::vector<Seed>& seeds, const Seed& seed) {
  const Index bins = model.bins, size = seed.mean.size();
  const Array& log_tau = model.setup.log_tau;
  const double range = log_tau[bins - 1] - log_tau[0];
  const Matrix tilts =
      scale_rows(smooth_features(log_tau, {std::max(0.8, range / 10)}), seed.mean.head(bins));
  // What each bin hands on to the next.
  const Matrix moved = (tilts.topRows(bins - 1) + tilts.bottomRows(bins - 1)) / 2 * pool_shift *
                       double(bins - 1) / range;
  Matrix all = Matrix::Zero(size, 2 * tilts.cols() + size - bins);
  all.topLeftCorner(bins, tilts.cols()) = pool_tilt * tilts;
  all.block(1, tilts.cols(), bins - 1, tilts.cols()) += moved;
  all.block(0, tilts.cols(), bins - 1, tilts.cols()) -= moved;
  const Array others = seed.mean.tail(size - bins).array().abs();
  all.bottomRightCorner(size - bins, size - bins).diagonal() =
      model.model->is_squared ? Array(0.01 * others.min(1.0) + 0.002) : Array(0.5 * others);
  Values distances;
  for (const Seed& other : seeds) distances.push_back((other.signal - seed.signal).norm());
  const Places order = sorting(distances);
  for (std::size_t k = 1; k < std::min<std::size_t>(order.size(), 5); ++k) {
    const Seed& other = seeds[order[k]];
    const double ratio = seed.mean.head(bins).sum() / other.mean.head(bins).sum();
    all = beside(all, pool_neighbours * (ratio * other.mean - seed.mean));
  }
  return beside(all, pool_doubt * seed.uncertainty);
}

// Keeps the directions that matter to the signal or to the share below any cut-off.
PoolComponent compressed(const PoolModel& model, const Seed& seed, const Matrix& all) {
  const Index bins = model.bins;
  Matrix sums = all.topRows(bins) / seed.mean.head(bins).sum();
  for (Index j = 1; j < bins; ++j) sums.row(j) += sums.row(j - 1);
  const Index node = Index(model.designs.size()) / 2;
  const Array signal = model.signal(node, seed.mean).array().abs();
  const Matrix seen = scale_rows(model.slopes(node, seed.mean, all).leftCols(all.cols()),
                                 (signal + 1e-3 * signal.maxCoeff()).inverse());
  const Matrix both =
      over(sums / std::sqrt(double(bins)), seen / std::sqrt(double(seen.rows()))).transpose();
  Matrix kept = left_singular(both, 1e-4 * both.norm()).vectors;
  kept.conservativeResize(Eigen::NoChange, std::min(kept.cols(), most_features));
  const Matrix spread = product(all, kept);
  return {seed.share, seed.mean, spread,
          (all.rowwise().squaredNorm() - spread.rowwise().squaredNorm()).head(bins).cwiseMax(0)};
}

Group sum_of(const std::vector<Group>& groups) {
  Group sum{1, 0 * groups[0].values, 0 * groups[0].sigma};
  for (const Group& own : groups) {
    sum.values += own.values;
    sum.sigma = (sum.sigma.square() + own.sigma.square()).sqrt();
  }
  return sum;
}

// Whatever the groups' fits leave of their sum is the instrument's, such as channels of uneven
// width. The rows would otherwise bend their lifetimes to follow it.
Array channel_gains(const std::vector<Seed>& seeds, const PoolPrior& prior) {
  constexpr double firmness = 10;  // counts, for which a gain of 1 stands
  Array counts = Array::Constant(Index(prior.used.size()), firmness), fit = counts;
  for (const Seed& seed : seeds) {
    counts += seed.counts;
    fit += seed.fit.max(0.0);
  }
  Array gains = Array::Ones(prior.typical.size());
  gains(prior.used) = counts / fit;
  return gains;
}

// The values of theta at which the model is linearised. `whole` is the seed of the rows' sum.
void place_nodes(const Parameter& parameter, const std::vector<Seed>& seeds,
                 const std::optional<Seed>& whole, PoolPrior& prior) {
  const double step = node_step * parameter.scale;
  const double common = whole ? (whole->theta[0] + whole->theta[1]) / 2 : not_available;
  double low = INFINITY, high = -INFINITY, agreeing = 0;
  for (const Seed& seed : seeds) {
    low = std::min(low, seed.theta[0]);
    high = std::max(high, seed.theta[1]);
    agreeing += seed.share * (seed.theta[0] - step < common && common < seed.theta[1] + step);
  }
  if (agreeing > 0.9) {
    prior.nodes.setConstant(common);
    prior.stray = step;
    return;
  }
  low = std::max(low - 3 * step, parameter.lowest + step / 4);
  high = std::min(high + 3 * step, parameter.highest);
  prior.nodes =
      Array::LinSpaced(std::clamp<Index>(Index((high - low) / step) + 2, 2, most_nodes), low, high);
  prior.stray = 1.5 * (prior.nodes[1] - prior.nodes[0]);
  prior.node_weights = Array::Constant(prior.nodes.size(), 1e-3);
  for (const Seed& seed : seeds) {
    const auto [first, last] = seed.theta;
    const double width = (last - first) / 4 + prior.stray;
    prior.node_weights +=
        seed.share *
        (-0.5 * ((prior.nodes - (first + last) / 2) / width).square().min(100.0)).exp();
  }
  prior.node_weights /= prior.node_weights.sum();
}

}  // namespace

void seed_components(const DistributionPlan& plan, PoolPrior& prior,
                     const std::vector<Group>& groups, Executor& executor) {
  if (groups.empty()) return;
  const BinSetup& setup = plan.setup();
  prior.nodes = Array::Constant(1, setup.field->guess(prior.typical));
  prior.node_weights = Array::Ones(1);
  const Index size = pool_design(setup, prior.nodes[0]).cols();
  // The sum tells slow light from background once, for all groups.
  std::optional<Seed> whole;
  std::optional<double> slowest;
  if (setup.presumed.common_doubt)
    whole = solve_group(plan, prior, sum_of(groups), size, {}, executor);
  if (whole) slowest = prior.slowest = whole->slowest;
  std::vector<std::optional<Seed>> solved(groups.size(), whole);
  executor.run(whole && groups.size() == 1 ? 0 : Index(groups.size()), INFINITY, [&](Index i) {
    solved[i] = solve_group(plan, prior, groups[i], size, slowest, executor);
  });
  std::vector<Seed> seeds;
  for (auto& seed : solved) {
    if (seed) seeds.push_back(std::move(*seed));
  }
  if (seeds.empty()) return;
  if (const auto& parameter = setup.model->parameter) place_nodes(*parameter, seeds, whole, prior);
  if (whole && prior.noise.counted) prior.gains = channel_gains(seeds, prior);
  const PoolModel model(setup, prior);
  prior.components.resize(seeds.size());
  executor.run(Index(seeds.size()), INFINITY, [&](Index i) {
    prior.components[i] = compressed(model, seeds[i], variations(model, seeds, seeds[i]));
  });
}

}  // namespace unlaplace::detail
