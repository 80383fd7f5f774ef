#include "pool/rows.hpp"

#include "noise/rice.hpp"

namespace unlaplace::detail {
namespace {

constexpr double faintest_part = 0.02;  // of the likeliest one's weight
constexpr double added_step = 0.45;     // in ln tau, between the further components that are tried

// The mixture as one Gaussian.
PoolComponent merged(const PoolPrior& prior) {
  PoolComponent whole{
      1, 0 * prior.components[0].mean, Matrix(prior.components[0].mean.size(), 0), {}};
  for (const PoolComponent& own : prior.components) whole.mean += own.weight * own.mean;
  // Rare components must have their say in it too.
  for (const PoolComponent& own : prior.components)
    whole.spread = beside(whole.spread,
                          std::sqrt(own.weight + 0.02) * beside(own.spread, own.mean - whole.mean));
  const auto [vectors, values] = left_singular(whole.spread, 1e-5 * whole.spread.norm());
  whole.spread = scale_columns(vectors, values);
  return whole;
}

// The likelihood of theta may have a second top, beyond the reach of the best node's line.
double far_variance(const Array& nodes, const Array& log_likelihood, Index best) {
  constexpr Index reach = 2;
  double weights = 0, squares = 0;
  for (Index node = 0; node < nodes.size(); ++node) {
    const double loss = log_likelihood[best] - log_likelihood[node];
    if (!(loss < 12)) continue;
    const double weight = std::exp(-loss);
    weights += weight;
    if (std::abs(node - best) > reach) squares += weight * square(nodes[node] - nodes[best]);
  }
  return squares / weights;
}

}  // namespace

std::optional<PoolRow> PoolRow::of(const BinSetup& setup, const PoolPrior& prior,
                                   const Signal& signal) {
  const Places& order = setup.axis.order;
  PoolRow row{Vector(prior.used.size()), {}};
  for (Index i = 0; i < row.values.size(); ++i) {
    if (signal.masked && signal.masked[order[prior.used[i]]]) return {};
    row.values[i] = signal.values[order[prior.used[i]]];
  }
  const double largest = row.values.cwiseAbs().maxCoeff();
  if (!row.values.allFinite() || !(largest > 1e-100 && largest < 1e100)) return {};
  if ((prior.noise.counted || prior.noise.magnitudes) && row.values.minCoeff() < 0) return {};
  if (signal.covariance || prior.noise.counted) row.level = 1;
  if (!signal.sigma) return row;
  row.level =
      signal.sigma[signal.sigma_by_sample ? order[prior.used[0]] : 0] * prior.noise.weights[0];
  for (Index i = 1; signal.sigma_by_sample && i < row.values.size(); ++i) {
    if (!(std::abs(signal.sigma[order[prior.used[i]]] * prior.noise.weights[i] / *row.level - 1) <
          1e-3))
      return {};
  }
  return *row.level > 0 && std::isfinite(*row.level) ? std::optional(row) : std::nullopt;
}

struct PoolRows::Scratch {
  const std::optional<PoolRow>* given;
  std::vector<Vector> white;
  Values far_thetas;
  Strips rows, products;
  PoolScores scores;
  RowPosterior found;
  PoolNumbers mean, variance;
  std::array<double, most_directions + 1> weights;
  Vector state;
};

PoolRows::PoolRows(const PoolModel& model, const PoolPrior& prior, Executor& executor)
    : model_(model),
      prior_(prior),
      whiten_(prior.noise.shape),
      sigma_(PoolNoise::floor_sigma(whiten_.sigma(Index(prior.used.size())))) {
  const Index nodes = prior.nodes.size(), count = Index(prior.components.size());
  const Index rank = std::min<Index>(most_directions, Index(prior.used.size()) / 2);
  const PoolComponent whole = merged(prior);
  Array log_weights(count);
  for (Index k = 0; k < count; ++k) log_weights[k] = std::log(prior.components[k].weight);
  std::vector<std::optional<PoolTable>> tables(nodes);
  std::vector<std::optional<PoolView>> wholes(nodes);
  changes_.resize(nodes);
  probes_.resize(nodes);
  added_.resize(nodes);
  const Matrix units = Matrix::Identity(whole.mean.size(), whole.mean.size());
  const Array& log_tau = model.setup.log_tau;
  Places spaced;  // bins at which to look for one more component
  for (Index j = 0; j < model.bins; ++j) {
    if (spaced.empty() || log_tau[j] - log_tau[spaced.back()] > added_step) spaced.push_back(j);
  }
  executor.run(nodes, INFINITY, [&](Index node) {
    executor.check();
    Matrix any = pick(model.slopes(node, whole.mean, units), prior.used);
    if (!whiten_.is_identity()) any = whiten_.columns(any);
    const Matrix some = any(Eigen::all, spaced);
    std::vector<PoolView> views;
    for (const PoolComponent& own : prior.components)
      views.emplace_back(model, prior, whiten_, own, node);
    const PoolTable& table = tables[node].emplace(std::move(views), log_weights, prior.noise, rank);
    for (Index k = 0; k < count; ++k) {
      const PoolComponent& own = prior.components[k];
      const PoolView& view = table.views[k];
      added_[node].emplace_back(view, some, prior.noise.counted);
      // What a change adds to the signal's scale is taken back.
      Vector growth = own.mean;
      if (model.model->is_squared) growth.head(model.bins) /= 2;
      const Matrix changes =
          beside(own.spread, 0 * growth) - product(growth, view.along.transpose());
      changes_[node].push_back(
          strips_of(beside(own.mean, product(changes, view.latent)).transpose()));
    }
    const PoolView& view = wholes[node].emplace(model, prior, whiten_, whole, node);
    any = scale_rows(any, view.weights);
    any = scale_columns(any, (column_norms(any) + 1e-300).inverse());
    const Matrix directions = left_singular(any, 1 / prior.brightest).vectors;
    probes_[node] = directions.leftCols(std::min(directions.cols(), rank));
  });
  std::vector<PoolView> views;
  for (Index node = 0; node < nodes; ++node) {
    tables_.push_back(std::move(*tables[node]));
    views.push_back(std::move(*wholes[node]));
  }
  if (nodes > 1 || prior.noise.magnitudes)
    whole_.emplace(std::move(views), prior.node_weights.log(), prior.noise, rank);
  if (!prior.noise.magnitudes) return;
  const Matrix root = prior.noise.learnt ? prior.noise.root() : Matrix();
  for (const PoolView& view : whole_->views) {
    const Matrix white =
        scale_columns(view.directions.middleCols(1, view.strengths.size()), view.strengths);
    whole_changes_.push_back(root.size() ? product(root, white) : white);
  }
}

Vector PoolRows::without_floor(const PoolRow& row, double level, const Array& signal) const {
  const Array sigma = level * sigma_;
  return sigma * rice_levelled(row.values.array() / sigma, signal.max(0.0) / sigma);
}

// Calls visit(i) for each of these rows, with its scores in the scratch.
void PoolRows::each_score(const PoolTable& table, const Places& which, Scratch& scratch,
                          const std::function<void(Index)>& visit) const {
  const Index count = Index(which.size());
  for (Index first = 0; first < count; first += table.together) {
    const Index size = std::min(table.together, count - first);
    scratch.rows.setZero(Index(prior_.used.size()), table.together);
    for (Index k = 0; k < size; ++k) scratch.rows.col(k) = scratch.white[which[first + k]];
    table.multiply(scratch.rows, scratch.products);
    for (Index k = 0; k < size; ++k) {
      const Index i = which[first + k];
      table.score(scratch.white[i], &scratch.products(k, 0), scratch.given[i]->level,
                  scratch.scores);
      visit(i);
    }
  }
}

// The rows by their nodes. It also takes any floor off them, at the signal that it finds there.
std::vector<Places> PoolRows::place(const Places& which, Scratch& scratch) const {
  if (!whole_) return {which};
  std::vector<Places> by_node(tables_.size());
  const bool floor = prior_.noise.magnitudes;
  const PoolNoise& noise = prior_.noise;
  for (Index i : floor ? which : Places()) {
    const PoolRow& row = *scratch.given[i];
    // The rounds below raise a signal that is too low, but hardly lower one that is too high.
    const Array squares = moving_mean(row.values.array().square(), 7);
    // A quiet row has a lower floor.
    const double level = row.level.value_or(std::min(noise.level.value, row.values.maxCoeff() / 2));
    const Array clear = (squares - 3 * square(level) * sigma_.square()).max(0.0).sqrt();
    scratch.white[i] = whiten_(without_floor(row, level, clear));
  }
  for (int left = floor; left >= 0; --left) {
    each_score(*whole_, which, scratch, [&](Index i) {
      Index node;
      scratch.scores.log_likelihood.maxCoeff(&node);
      if (left == 0) {
        by_node[node].push_back(i);
        scratch.far_thetas[i] = far_variance(prior_.nodes, scratch.scores.log_likelihood, node);
      }
      if (!floor) return;
      whole_->posterior(scratch.scores, node, scratch.mean, scratch.variance);
      const Array shape =
          whole_->views[node].mean + product(whole_changes_[node], scratch.mean).array();
      scratch.white[i] =
          whiten_(without_floor(*scratch.given[i], std::sqrt(scratch.scores.variance[node]),
                                scratch.scores.scale[node] * shape));
    });
  }
  return by_node;
}

void PoolRows::conclude(const PoolRow& row, const Vector& white, Scratch& scratch) const {
  RowPosterior& found = scratch.found;
  const PoolScores& scores = scratch.scores;
  const double top = scores.log_likelihood.maxCoeff();
  Index count = 0;
  double sum = 0;
  for (Index k = 0; k < Index(prior_.components.size()); ++k) {
    if (!(scores.log_likelihood[k] > top + std::log(faintest_part))) continue;
    if (count == Index(found.parts.size())) found.parts.emplace_back();
    RowPosterior::Part& part = found.parts[count++];
    part.component = k;
    part.scale = scores.scale[k];
    part.noise = std::sqrt(scores.variance[k]);
    sum += part.weight = std::exp(scores.log_likelihood[k] - top);
    found.table->posterior(scores, k, part.mean, part.variance);
  }
  found.parts.resize(count);
  found.white = &white;
  found.log_likelihood = top + std::log(sum) + whiten_.log_determinant();
  found.significance = 0;
  found.explained = count > 0 && std::isfinite(top);
  if (!found.explained) return;
  found.state.setZero(prior_.components[0].mean.size());
  found.theta = 0;
  for (RowPosterior::Part& part : found.parts) {
    part.weight /= sum;
    const PoolView& view = found.table->views[part.component];
    double* const weights = scratch.weights.data();
    weights[0] = part.weight * part.scale;
    for (Index j = 0; j < part.mean.size(); ++j) weights[j + 1] = weights[0] * part.mean[j];
    const Strips& changes = changes_[found.node][part.component];
    scratch.state.resize(changes.cols());
    combine_rows(changes, weights, scratch.state.data());
    if (model_.model->is_squared) scratch.state.head(model_.bins) /= std::sqrt(part.scale);
    found.state += scratch.state.head(found.state.size());
    found.theta +=
        part.weight * prior_.stray * view.latent.bottomRows(1).row(0).dot(part.mean.matrix());
    found.significance += part.weight * square(part.scale * view.norm / part.noise);
  }
  found.fit = model_.signal(found.node, found.state);
  if (!model_.by_theta.empty())
    found.fit += found.theta * product(model_.by_theta[found.node], found.state).array();
  found.theta += prior_.nodes[found.node];
  judge(row, white, found);
}

void PoolRows::solve(const std::optional<PoolRow>* rows, Index count,
                     const std::function<void(Index, const RowPosterior&)>& visit) const {
  Scratch scratch;
  scratch.given = rows;
  scratch.white.resize(count);
  scratch.far_thetas.resize(count);
  Places which;
  for (Index i = 0; i < count; ++i) {
    if (rows[i]) {
      scratch.white[i] = whiten_(rows[i]->values);
      which.push_back(i);
    }
  }
  const std::vector<Places> by_node = place(which, scratch);
  for (Index node = 0; node < Index(by_node.size()); ++node) {
    scratch.found.table = &tables_[node];
    scratch.found.node = node;
    each_score(tables_[node], by_node[node], scratch, [&](Index i) {
      scratch.found.far_theta = scratch.far_thetas[i];
      conclude(*rows[i], scratch.white[i], scratch);
      visit(i, scratch.found);
    });
  }
}

}  // namespace unlaplace::detail
