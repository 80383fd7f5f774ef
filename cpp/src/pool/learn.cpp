// Expectation and maximisation, for a mixture that is seen through the kernel and the noise (Bovy,
// Hogg and Roweis 2011). It stops when the rows that were held out gain nothing more.
#include "pool/groups.hpp"
#include "pool/pool.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

TUNED(pool_rounds, 12);
// In log likelihood for each row. Less takes more rounds, and narrows the intervals.
TUNED(pool_tolerance, 0.01);
// A component's first guess counts as this many rows. Fewer follow a small batch's noise.
TUNED(seed_rows, 6);
// In each round, the last covariance of the noise counts as this many rows for each sample.
TUNED(covariance_rows, 4);
constexpr Index held_out = 5;  // one row in so many
constexpr Index chunk = 512;   // rows that one thread sums, whatever the number of threads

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
    Array taken = {};  // the posterior variance of the fit along each direction, in the noise
  };

  void add(const RowPosterior& row) {
    // A faint row says little of its theta.
    nodes[row.node] += std::min(square(row.significance / 300), 1.0);
    levels.push_back(row.own_level);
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

  // The noise as one part of the row's posterior sees it; `chance`, from 0 to 1, picks that part.
  void add_noise(const RowPosterior& row, double chance) {
    auto part = row.parts.begin();
    while ((chance -= part->weight) > 0 && part + 1 != row.parts.end()) ++part;
    const auto directions =
        row.table->views[part->component].directions.leftCols(part->mean.size() + 1);
    Array taken(directions.cols());  // the share of the row that the fit takes along each
    taken << 1, 1 - part->variance;
    const Array along = taken * product(directions.transpose(), *row.white).array();
    const Vector residual = (*row.white - product(directions, along)) / part->noise;
    residuals.insert(residuals.end(), residual.begin(), residual.end());
    Array& sum = views[row.node * components + part->component].taken;
    sum = sum.size() ? Array(sum + taken) : taken;
  }

  Index components;
  std::vector<OfView> views;
  Array nodes;
  Values levels = {};
  Values residuals = {};  // whitened, one row after another
};

// The mean of the residual's square and of the fit's posterior covariance.
void update_covariance(PoolNoise& noise, const PoolRows& rows, const std::vector<Sums>& chunks) {
  const Index samples = noise.shape.full.rows(), components = chunks[0].components;
  double count = covariance_rows * double(samples);
  Matrix moment = count * Matrix::Identity(samples, samples);
  for (const Sums& sums : chunks) {
    const Matrix own = view(sums.residuals).reshaped(samples, Index(sums.residuals.size()) / samples);
    moment += product(own, own.transpose());
    count += double(own.cols());
  }
  for (Index v = 0; v < Index(chunks[0].views.size()); ++v) {
    Array taken;
    for (const Sums& sums : chunks) {
      if (const Array& own = sums.views[v].taken; own.size())
        taken = taken.size() ? Array(taken + own) : own;
    }
    const Matrix& directions = rows.tables()[v / components].views[v % components].directions;
    const Matrix scaled = scale_columns(directions.leftCols(taken.size()), taken.sqrt());
    moment += product(scaled, scaled.transpose());
  }
  const Matrix colour = Cholesky(noise.shape.full).lower.triangularView<Eigen::Lower>();
  const Matrix covariance = product(colour, moment, colour.transpose()) / count;
  const double size = covariance.diagonal().mean();
  noise.learn(covariance / size);
  noise.level.value *= std::sqrt(size);
}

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
  for (const Sums& sums : chunks) {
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
  if (prior.noise.learnt) update_covariance(prior.noise, rows, chunks);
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
  seed_components(plan, prior, find_groups(setup, prior, rows), executor);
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
    std::vector<Sums> chunks(
        (count + chunk - 1) / chunk,
        {components, std::vector<Sums::OfView>(components * prior.nodes.size()), 0 * prior.nodes});
    Array scores = Array::Constant(count, not_available);
    executor.run(Index(chunks.size()), INFINITY, [&](Index c) {
      executor.check();
      posteriors.solve(&rows[c * chunk], std::min(chunk, count - c * chunk),
                       [&](Index i, const RowPosterior& row) {
                         if ((c * chunk + i) % held_out == 0) {
                           scores[c * chunk + i] = row.log_likelihood;
                         } else if (row.explained || getenv("RARE")) {
                           chunks[c].add(row);
                           if (prior.noise.learnt && row.significance > 1e3)
                             chunks[c].add_noise(row, std::fmod(golden * double(i), 1));
                         }
                       });
    });
    // Rare rows must not rule the gain.
    const Array gains =
        round ? take(scores - before, finite_places(scores - before)) : Array(Array::Ones(1));
    const double gain = gains.size() ? gains.max(-3.0).min(3.0).mean() : 0;
    if (getenv("DBG")) printf("round %d gain %g level %g dof %g comps %td nodes %td\n", round, gain, prior.noise.level.value, prior.noise.level.dof, components, prior.nodes.size());
    if (gain > 0) best = prior;
    if (!(gain > pool_tolerance)) break;
    before = scores;
    update(prior, latents, seeds, posteriors, chunks);
  }
  return best.plain();
}

}  // namespace unlaplace::detail
