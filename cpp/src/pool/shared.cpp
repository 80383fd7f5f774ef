// A linear basis takes up much that no distribution can fit, such as unsteady first echoes. Where
// rows share that, it shows in what the closest non-negative fit leaves of their means.
#include "distribution/field.hpp"
#include "pool/groups.hpp"
#include "support/nnls.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// It does not average out in a group's mean, so it counts this many times in a row's noise.
TUNED(shared_weight, 4);

Array trial_thetas(const BinSetup& setup, const PoolPrior& prior) {
  const auto& parameter = setup.model->parameter;
  if (!parameter) return Array::Zero(1);
  const double guess = setup.field->guess(prior.typical), reach = 1.5 * parameter->scale;
  return Array::LinSpaced(8, std::max(guess - reach, parameter->lowest),
                          std::min(guess + reach, parameter->highest));
}

// From the best of the model's nodes, theta takes a few steps of Gauss and Newton's method.
Vector closest_residual(const PoolModel& model, const Array& nodes, const Places& used,
                        const Whitener& whiten, const Array& values) {
  const Index bound = model.bins + 1, samples = values.size();
  const Vector white = whiten(values);
  const auto fit = [&](const Matrix& design) {
    const Matrix seen = whiten.columns(pick(design, used));
    const ClosestFit own = closest_fit(seen.leftCols(bound), seen.rightCols(seen.cols() - bound),
                                       white, Array::Ones(samples));
    return std::pair(own.residual.norm(), Vector(over(own.amplitudes, own.coefficients)));
  };
  Values misses;
  for (const Matrix& design : model.designs) misses.push_back(fit(design).first);
  const Index best = sorting(misses)[0];
  Matrix design = model.designs[best];
  Vector state = fit(design).second;
  const auto& parameter = model.model->parameter;
  double theta = nodes[best];
  for (int round = 0; parameter && round < 3; ++round) {
    const PoolModel near(model.setup, Array::Constant(1, theta), {});
    design = beside(near.designs[0], product(near.by_theta[0], state.head(near.designs[0].cols())));
    state = fit(design).second;
    theta = std::clamp(theta + state[state.size() - 1], parameter->lowest, parameter->highest);
  }
  return values - take(product(design, state), used);
}

// Whether most of a few rows of these groups warn of their residuals when they are solved alone.
bool warn_alone(const DistributionPlan& plan, const std::vector<Group>& groups, const Places& which,
                const std::vector<Signal>& sample, Executor& executor) {
  constexpr std::size_t voters = 5;
  Places rows;
  for (Index k : which) rows.insert(rows.end(), groups[k].rows.begin(), groups[k].rows.end());
  std::vector<Signal> some;
  for (std::size_t k = 0; k < voters; ++k)
    some.push_back(sample[rows[(2 * k + 1) * rows.size() / (2 * voters)]]);
  std::size_t clean = 0;
  for (const Solved& own : solve_alone(plan, some, executor)) {
    const Findings& found = own.estimate.report.findings;
    clean += std::none_of(found.begin(), found.end(), [](const Finding& finding) {
      return finding.code->subject == Subject::residual;
    });
  }
  return 2 * clean < voters;
}

// For the rows that are nearly as bright as these groups, which have these misses in their levels.
CommonFinding misfit_of(const std::vector<Group>& groups, const Matrix& misses,
                        const Places& which) {
  Values percents;
  double least = INFINITY;
  for (Index k : which) {
    const Array& values = groups[k].values;
    percents.push_back(misfit_percent(groups[k].level * misses.col(k), values));
    least = std::min(least, values.matrix().norm() / 2);
  }
  Finding finding(unexplained_misfit, median(view(percents)));
  finding.whose = "most rows alike";
  return {finding.code->name, finding.words(), least};
}

}  // namespace

bool add_shared_misfit(const DistributionPlan& plan, PoolPrior& prior,
                       const std::vector<Group>& groups, const std::vector<Signal>& sample,
                       std::vector<std::optional<PoolRow>>& rows, Executor& executor) {
  constexpr double least_squares = 20;  // what a misfit must add to a row's chi-squared, to matter
  const BinSetup& setup = plan.setup();
  PoolNoise& noise = prior.noise;
  const Index samples = Index(prior.used.size()), count = Index(groups.size());
  if (noise.power > 0 || noise.weights.size() || !can_learn(setup, prior) || count == 0 ||
      setup.model->is_squared)
    return false;
  const Array nodes = trial_thetas(setup, prior);
  const PoolModel model(setup, nodes, {});
  const Whitener whiten(noise.shape);
  Matrix misses(samples, count);
  Array shares(count);
  executor.run(count, INFINITY, [&](Index k) {
    executor.check();
    misses.col(k) =
        closest_residual(model, nodes, prior.used, whiten, groups[k].values) / groups[k].level;
    shares[k] = groups[k].share;
  });
  const Array squares = column_norms(whiten.columns(misses)).square();
  const double usual = weighted_quantile(squares, shares, 0.3);
  // In white noise, a misfit that most rows lack only makes the others rare.
  if (!noise.learnt && !(usual > least_squares)) return false;
  // It moves all rows' results alike, which their intervals cannot show.
  if (usual > least_squares && prior.common.empty()) {
    const Places most = finite_places((squares > least_squares).select(squares, NAN));
    prior.common.push_back(misfit_of(groups, misses, most));
  }
  // A fault of some rows must not become the noise of all, which would silence it.
  const Places worst = finite_places((squares > least_squares + 10 * usual).select(squares, NAN));
  if (!worst.empty() && warn_alone(plan, groups, worst, sample, executor)) {
    for (Index k : worst) {
      shares[k] = 0;
      for (Index i : groups[k].rows) rows[i].reset();
    }
  }
  misses = scale_columns(misses, (shared_weight * shares).sqrt());
  Matrix covariance = product(misses, misses.transpose());
  covariance += noise.learnt ? noise.shape.full : Matrix::Identity(samples, samples);
  noise.learn(covariance);
  return true;
}

}  // namespace unlaplace::detail
