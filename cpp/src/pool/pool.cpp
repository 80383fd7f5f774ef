#include "pool/pool.hpp"

#include "noise/rice.hpp"
#include "pool/readout.hpp"

namespace unlaplace::detail {

class PoolSolver {
 public:
  PoolSolver(const BinSetup& setup, const std::vector<Values>& plain, Executor& executor)
      : prior(plain),
        model(setup, prior),
        rows(model, prior, executor),
        readout(model, prior, rows, executor) {
    const PoolNoise& noise = prior.noise;
    words = noise.weights.size()          ? "as stated"
            : noise.power == 1            ? "counting (Poisson)"
            : noise.power == 2            ? "relative"
            : noise.shape.variance.size() ? "correlated"
                                          : "white";
    if (noise.magnitudes) words += "; the floor of magnitudes";
    shape = Array::Ones(setup.axis.size());
    const Array sigma = rows.whiten().sigma(Index(prior.used.size()));
    for (Index i = 0, nearest = 0; i < shape.size(); ++i) {
      nearest += nearest + 1 < sigma.size() && prior.used[nearest] < i;
      shape[i] = sigma[nearest];
    }
  }

  // Leaves the result as it is if the row is rare.
  void report(const RowPosterior& row, Distribution& result) const {
    std::optional<Distribution> found = row.explained ? readout.read(row) : std::nullopt;
    if (!found) return;
    result = std::move(*found);
    const BinSetup& setup = model.setup;
    const Array fit = prior.noise.magnitudes
                          ? Array(row.noise * rice_mean(row.fit.max(0.0) / row.noise))
                          : row.fit;
    const Array sigma = row.noise * shape * rows.shape(row.fit).sqrt();
    result.fit.resize(fit.size()), result.sigma.resize(fit.size());
    for (Index i = 0; i < fit.size(); ++i)
      result.fit[setup.axis.order[i]] = fit[i], result.sigma[setup.axis.order[i]] = sigma[i];
    const bool level = prior.noise.power == 0 && rows.whiten().is_identity();
    result.noise = level ? sigma[0] : median(sigma), result.noise_model = words,
    result.reduced_chi2 = row.chi2;
    result.skipped = setup.skip.value_or(0), result.pooled = true, result.status = "ok";
    if (model.model->has_lifetimes()) {
      result.left_out.assign(fit.size(), true);
      for (Index i : prior.used) result.left_out[setup.axis.order[i]] = false;
    }
    if (prior.noise.counted || shows_signal(row.significance, 0, 1)) return;
    result.status = "noise", result.warnings = {no_signal_message(result.noise)};
  }

  const PoolPrior prior;
  const PoolModel model;
  const PoolRows rows;
  const Readout readout;
  std::string words;
  Array shape;  // of the noise, at every point of the axis
};

Pool::Pool(const DistributionPlan& plan, const std::vector<Values>& prior, Executor& executor)
    : plan_(plan),
      solver_(prior.empty() ? nullptr
                            : std::make_unique<PoolSolver>(plan.setup(), prior, executor)) {}

Pool::~Pool() = default;

Batch<Distribution> Pool::solve(const std::vector<Signal>& signals, Executor& executor) const {
  constexpr Index chunk = 512;
  const Index count = Index(signals.size());
  Batch<Distribution> batch{std::vector<Distribution>(count),
                            std::vector<std::exception_ptr>(count)};
  executor.run(solver_ ? (count + chunk - 1) / chunk : 0, INFINITY, [&](Index c) {
    executor.check();
    std::vector<std::optional<PoolRow>> rows;
    for (Index i = c * chunk; i < std::min(count, (c + 1) * chunk); ++i)
      rows.push_back(PoolRow::of(plan_.setup(), solver_->prior, signals[i]));
    solver_->rows.solve(rows.data(), Index(rows.size()), [&](Index i, const RowPosterior& row) {
      solver_->report(row, batch.results[c * chunk + i]);
    });
  });
  Places places;
  std::vector<Signal> rare;
  for (Index i = 0; i < count; ++i) {
    if (!batch.results[i].pooled) places.push_back(i), rare.push_back(signals[i]);
  }
  Batch<Distribution> alone = plan_.solve(rare, executor);
  for (std::size_t k = 0; k < places.size(); ++k)
    batch.results[places[k]] = std::move(alone.results[k]),
    batch.errors[places[k]] = alone.errors[k];
  return batch;
}

}  // namespace unlaplace::detail
