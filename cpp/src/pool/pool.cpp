#include "pool/pool.hpp"

#include "distribution/field.hpp"
#include "noise/rice.hpp"
#include "pool/readout.hpp"

namespace unlaplace::detail {

class PoolSolver {
 public:
  PoolSolver(const BinSetup& setup, const std::vector<Values>& plain, Executor& executor)
      : prior(plain),
        model(setup, prior),
        rows(model, prior, executor),
        rare(model, prior, rows),
        readout(model, prior, rows, executor),
        words(prior.noise.words()) {
    shape = Array::Ones(setup.axis.size());
    const Array sigma = rows.whiten().sigma(Index(prior.used.size()));
    for (Index i = 0, nearest = 0; i < shape.size(); ++i) {
      nearest += nearest + 1 < sigma.size() && prior.used[nearest] < i;
      shape[i] = sigma[nearest];
    }
    floor_shape = PoolNoise::floor_sigma(shape);
  }

  // None if the row is left to `auto`.
  std::optional<Distribution> solve(const PoolRow& given, const RowPosterior& row) const {
    if (model.setup.field->clipped(*model.model, given.values).end) return {};
    if (row.explained) {
      Readout::Row source(readout, row);
      if (source.is_distribution) return conclude(given, row, std::move(source), {});
    }
    const std::optional<RareFit> own = rare.solve(given, row);
    if (!own) return {};
    Readout::Row source(readout, *own);
    // Noise alone has no answer of its own, and nor have a few photons that could be background.
    const bool is_empty = !source.is_distribution || !own->found_signal(prior.noise);
    // Magnitudes that leave no signal can misfit only by their floor.
    if (is_empty && (!own->misfits || prior.noise.magnitudes) && !row.shows_shape())
      return conclude(given, row, Readout::Row(readout, row), {});
    if (!source.is_distribution) return {};
    Findings findings;
    if (own->misfits) {
      const Vector misses = given.values.array() - take(own->fit, prior.used);
      findings.emplace_back(unexplained_misfit, misfit_percent(misses, given.values));
    }
    return conclude(given, *own, std::move(source), findings, own->outliers);
  }

  Distribution conclude(const PoolRow& given, const RowFit& row, Readout::Row source,
                        const Findings& findings, const Places& outliers = {}) const {
    const BinSetup& setup = model.setup;
    Array fit = row.fit;
    if (prior.noise.magnitudes) {
      const Array thermal = row.noise * floor_shape;
      fit = thermal * rice_mean(fit.max(0.0) / thermal);
    }
    if (prior.gains.size()) fit /= prior.gains;  // the distribution's own signal
    const Array sigma = row.noise * shape * prior.noise.variances(row.fit).sqrt();
    Report report;
    report.fit.resize(fit.size());
    report.sigma.resize(fit.size());
    for (Index i = 0; i < fit.size(); ++i) {
      report.fit[setup.axis.order[i]] = fit[i];
      report.sigma[setup.axis.order[i]] = sigma[i];
    }
    const bool level = prior.noise.power == 0 && rows.whiten().is_identity();
    report.noise = level ? sigma[0] : median(sigma);
    report.noise_model = words;
    report.reduced_chi2 = row.chi2;
    if (row.found_signal(prior.noise)) {
      const double size = given.values.cwiseAbs().maxCoeff();
      if (given.level && !prior.noise.counted)
        note_size(report.findings, row.residual / size, *given.level / size, size,
                  prior.noise.shape.variance.size(), rows.whiten().is_singular());
    } else {
      source.leave_shape_open();
      report.status = "noise";
      report.findings.emplace_back(no_signal, report.noise);
    }
    report.note(findings);
    report.note_outliers(setup.axis, prior.used, outliers);
    Array measured = Array::Constant(fit.size(), not_available);
    for (Index k = 0; k < given.values.size(); ++k) measured[source.used()[k]] = given.values[k];
    Distribution result = finish(setup, source, report, {std::move(measured)});
    for (const auto& [code, text, least] : prior.common) {
      if (report.found_signal() && view(result.fit).norm() >= least && !has_warning(result, code))
        add_warning(result, code, text);
    }
    return result;
  }

  const PoolPrior prior;
  const PoolModel model;
  const PoolRows rows;
  const RareRows rare;
  const Readout readout;
  std::string words;
  Array shape, floor_shape;  // of the noise, at every point of the axis
};

Pool::Pool(const DistributionPlan& plan, const std::vector<Values>& prior, Executor& executor)
    : plan_(plan),
      solver_(prior.empty() ? nullptr
                            : std::make_unique<PoolSolver>(plan.setup(), prior, executor)) {}

Pool::~Pool() = default;

Values Pool::covariance() const {
  constexpr Index longest = 512;
  if (!solver_ || samples() > longest) return {};
  const Covariance& shape = solver_->prior.noise.shape;
  if (shape.processes.empty() && shape.full.size() == 0) return {};
  const Places &used = solver_->prior.used, &order = plan_.setup().axis.order;
  const Matrix known = shape.matrix();
  Matrix all = Matrix::Zero(samples(), samples());
  for (Index i = 0; i < samples(); ++i) all(order[i], order[i]) = square(solver_->shape[i]);
  for (Index j = 0; j < known.cols(); ++j) {
    for (Index i = 0; i < known.rows(); ++i) all(order[used[i]], order[used[j]]) = known(i, j);
  }
  return to_std(all.reshaped());
}

MeanResidual Pool::mean_residual(const std::vector<Signal>& signals, Executor& executor) const {
  if (!solver_) return {};
  std::vector<std::optional<PoolRow>> rows;
  for (const Signal& signal : signals)
    rows.push_back(PoolRow::of(plan_.setup(), solver_->prior, signal));
  Array sum = Array::Zero(Index(solver_->prior.used.size()));
  double count = 0, squares = 0;
  solver_->rows.solve(rows.data(), Index(rows.size()), [&](Index, const RowPosterior& row) {
    executor.check();
    // A rare row must not outweigh the rest.
    const double longest = 2 * row.noise * std::sqrt(double(sum.size()));
    const Array own =
        row.residual / row.noise * std::min(1.0, longest / row.residual.matrix().norm());
    if (!own.allFinite()) return;
    sum += own;
    squares += own.square().mean();
    ++count;
  });
  if (count == 0) return {};
  return {to_std(sum / count), count, squares / count};
}

// The squared distance of the two means is chi-squared by chance, times their variance.
bool MeanResidual::differs_from(const MeanResidual& other) const {
  constexpr double harmless = 0.02;  // a squared distance, in units of one row's noise
  if (count == 0 || other.count == 0) return false;
  const double by_chance = (variance / count + other.variance / other.count) *
                           squares_quantile(0.99, double(mean.size()), INFINITY);
  return (view(mean) - view(other.mean)).squaredNorm() > by_chance + harmless;
}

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
      executor.check();
      if (auto found = solver_->solve(*rows[i], row)) {
        batch.results[c * chunk + i] = std::move(*found);
        executor.advance();
      }
    });
  });
  Places places;
  std::vector<Signal> rare;
  for (Index i = 0; i < count; ++i) {
    if (!batch.results[i].status.empty()) continue;
    places.push_back(i);
    rare.push_back(signals[i]);
  }
  Batch<Distribution> alone = plan_.solve(rare, executor);
  for (std::size_t k = 0; k < places.size(); ++k) {
    batch.results[places[k]] = std::move(alone.results[k]);
    batch.errors[places[k]] = alone.errors[k];
  }
  return batch;
}

}  // namespace unlaplace::detail
