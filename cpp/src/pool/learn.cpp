// Expectation and maximisation, for a mixture that is seen through the kernel and the noise (Bovy,
// Hogg and Roweis 2011). It stops when the rows that were held out gain nothing more.
#include "pool/groups.hpp"
#include "pool/noise_sums.hpp"
#include "pool/pool.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

TUNED(pool_rounds, 12);
// In log likelihood for each row. Less takes more rounds, and narrows the intervals.
TUNED(pool_tolerance, 0.01);
// A component's first guess counts as this many rows. Fewer follow a small batch's noise.
TUNED(seed_rows, 6);
constexpr Index chunk = 512;  // rows that one thread sums, whatever the number of threads

// The coefficients of a component's first spread have this mean and this root of their covariance.
struct Latent {
  Vector mean;
  Matrix root;
};

struct Sums {
  struct OfView {
    double weight = 0;
    Vector first;
    Matrix second;  // less what the prior has
  };

  void add(const RowPosterior& row) {
    // A faint row says little of its theta.
    nodes[row.node] += std::min(square(row.significance / 300), 1.0);
    if (row.shows_shape()) levels.push_back(row.own_level);
    for (const RowPosterior::Part& part : row.parts) {
      OfView& own = views[row.node * components + part.component];
      const Index rank = part.mean.size();
      if (own.weight == 0) {
        own.first.setZero(rank);
        own.second.setZero(rank, rank);
      }
      own.weight += part.weight;
      own.first += part.weight * part.mean.matrix();
      for (Index j = 0; j < rank; ++j) {
        own.second.col(j) += part.weight * part.mean[j] * part.mean.matrix();
        own.second(j, j) += part.weight * (part.variance[j] - 1);
      }
    }
  }

  Index components;
  std::vector<OfView> views;
  Array nodes;
  NoiseSums noise;
  Values levels = {};
};

void update(PoolPrior& prior, std::vector<Latent>& latents, const std::vector<PoolComponent>& seeds,
            const PoolRows& rows, const std::vector<Sums>& chunks) {
  const Index count = Index(seeds.size());
  double total = 0, strays = 0;
  for (Index k = 0; k < count; ++k) {
    Latent& latent = latents[k];
    const Index size = latent.mean.size();
    double weight = 0;
    Vector first = Vector::Zero(size + 1);
    Matrix second = Matrix::Zero(size + 1, size + 1);
    for (Index node = 0; node < prior.nodes.size(); ++node) {
      const Matrix& map = rows.tables()[node].views[k].latent;
      Sums::OfView all{0, Vector::Zero(map.cols()), Matrix::Zero(map.cols(), map.cols())};
      for (const Sums& sums : chunks) {
        if (const Sums::OfView& own = sums.views[node * count + k]; own.weight > 0) {
          all.weight += own.weight;
          all.first += own.first;
          all.second += own.second;
        }
      }
      weight += all.weight;
      first += product(map, all.first);
      second += product(map, all.second, map.transpose());
    }
    second.diagonal().array() += weight;
    total += weight;
    strays += second(size, size);
    // In the coefficients of the first spread, beside that guess's own share.
    const Vector moved = product(latent.root, first.head(size));
    const Matrix cross = product(moved, latent.mean.transpose());
    Matrix moment =
        product(latent.root, second.topLeftCorner(size, size), latent.root.transpose()) + cross +
        cross.transpose() + weight * product(latent.mean, latent.mean.transpose());
    moment.diagonal().array() += seed_rows;
    latent.mean = (weight * latent.mean + moved) / (weight + seed_rows);
    const Cholesky factor(moment / (weight + seed_rows) -
                          product(latent.mean, latent.mean.transpose()));
    if (factor.exists) latent.root = factor.lower.triangularView<Eigen::Lower>();
    prior.components[k].weight = weight + 0.5;
    prior.components[k].mean = seeds[k].mean + product(seeds[k].spread, latent.mean);
    prior.components[k].spread = product(seeds[k].spread, latent.root);
  }
  for (PoolComponent& component : prior.components) component.weight /= total + 0.5 * double(count);
  prior.node_weights.setConstant(0.1);
  Values levels;
  NoiseSums noise(prior.nodes.size(), count);
  for (const Sums& sums : chunks) {
    noise.add(sums.noise);
    prior.node_weights += sums.nodes;
    levels.insert(levels.end(), sums.levels.begin(), sums.levels.end());
  }
  prior.node_weights /= prior.node_weights.sum();
  prior.stray *= std::sqrt((strays + 1) / (total + 1));
  // Never so little that the nodes' steps would show.
  if (prior.nodes.size() > 1)
    prior.stray = std::max(prior.stray, 0.7 * (prior.nodes[1] - prior.nodes[0]));
  if (!prior.noise.counted && !levels.empty())
    prior.noise.level = Level::of_rows(levels, std::max(double(prior.used.size()) - 8, 4.0));
  if (prior.noise.learnt) noise.update(prior.noise, rows);
}

}  // namespace

std::vector<Values> learn_pool(const DistributionPlan& plan, const std::vector<Signal>& sample,
                               Executor& executor) {
  const BinSetup& setup = plan.setup();
  std::optional<PoolPrior> surveyed = survey_rows(plan, sample, executor);
  if (!surveyed) return {};
  PoolPrior prior = *surveyed, best;
  std::vector<std::optional<PoolRow>> rows;
  for (const Signal& signal : sample) rows.push_back(PoolRow::of(setup, prior, signal));
  std::vector<Group> groups = find_groups(setup, prior, rows);
  if (sample[0].kind == NoiseKind::automatic &&
      add_shared_misfit(plan, prior, groups, sample, rows, executor))
    groups = find_groups(setup, prior, rows);
  seed_components(plan, prior, groups, executor);
  if (prior.components.empty()) return {};

  const PoolModel model(setup, prior);
  const std::vector<PoolComponent> seeds = prior.components;
  std::vector<Latent> latents;
  for (const PoolComponent& seed : seeds) {
    const Index size = seed.spread.cols();
    latents.push_back({Vector::Zero(size), Matrix::Identity(size, size)});
  }
  const Index count = Index(rows.size()), components = Index(seeds.size());
  Array before;
  for (int round = 0; round <= pool_rounds; ++round) {
    const PoolRows posteriors(model, prior, executor);
    std::vector<Sums> chunks((count + chunk - 1) / chunk,
                             {components,
                              std::vector<Sums::OfView>(components * prior.nodes.size()),
                              0 * prior.nodes,
                              {prior.nodes.size(), components}});
    Array scores = Array::Constant(count, not_available);
    executor.run(Index(chunks.size()), INFINITY, [&](Index c) {
      executor.check();
      const auto visit = [&](Index i, const RowPosterior& row) {
        if (!row.found_signal(prior.noise)) return;
        if ((c * chunk + i) % held_out == 0) {
          scores[c * chunk + i] = row.log_likelihood;
        } else if (row.explained) {
          chunks[c].add(row);
          if (prior.noise.learnt && row.shows_shape())
            chunks[c].noise.add(row, std::fmod(golden * double(i), 1));
        }
      };
      posteriors.solve(&rows[c * chunk], std::min(chunk, count - c * chunk), visit);
    });
    // Rare rows must not rule the gain.
    const Array gains =
        round ? take(scores - before, finite_places(scores - before)) : Array(Array::Ones(1));
    const double gain = gains.size() ? gains.max(-3.0).min(3.0).mean() : 0;
    if (gain > 0) best = prior;
    if (!(gain > pool_tolerance)) break;
    before = scores;
    update(prior, latents, seeds, posteriors, chunks);
  }
  return best.plain();
}

}  // namespace unlaplace::detail
