#include "distribution/parameter.hpp"

#include "forward/tabulated.hpp"
#include "infer/optimiser.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// Both in the parameter's own scale.
constexpr double prior_spread = 3;
constexpr double linear_within = 0.03;  // a smaller step is not worth a second fit
// In ln tau. The kernel is taken at these steps, and the fit interpolates finer ones. Without those
// a single exponential would misfit, and theta would be bent to make up for that.
constexpr double coarse_step = 0.55;
constexpr double coarse_enough = 500;  // the signal's norm over the noise, if there are none

constexpr Code unsettled{"unsettled",
                         "the kernel's parameters did not settle, so the result may be wrong. "
                         "Check the kernel, and any response"};

// With a last entry for the limit, if the model has one.
Array with_limit(const BinSetup& setup, const Array& values, double last = 0) {
  if (setup.model->limit(view(setup.axis.x)).size() == 0) return values;
  return over(values, Matrix::Constant(1, 1, last));
}

class PilotSearch : public DenseLeastSquares {
 public:
  PilotSearch(const Task& task, double guess, double tolerance, const Array& coarse)
      : times(with_limit(task.setup, coarse)),
        task_(task),
        model_(*task.setup.model),
        guess_(guess),
        columns_(model_.columns(take(view(task.setup.axis.x), task.samples.used))) {
    const Array values = task.samples.values, level = moving_mean(values, 5).abs();
    weights_ =
        (double(task.setup.presumed.counts) * level + 1e-3 * level.maxCoeff() + 1e-100).rsqrt();
    const Array white = weights_ * values;
    weights_ /= median((white - moving_mean(white, 3)).abs()) + 1e-4 * white.abs().maxCoeff();
    // That misfit falls with the square of the step.
    const double norm = (weights_ * values).matrix().norm();
    const double fine_steps = std::clamp(std::ceil(std::sqrt(norm / coarse_enough)), 1.0, 5.0);
    const Matrix fine = interpolation(
        coarse, log_grid(coarse[0], 0.99 * coarse.maxCoeff(), coarse_step / fine_steps));
    refine_.setZero(times.size(), fine.cols() + times.size() - coarse.size());
    refine_.bottomRightCorner(1, 1).setOnes();
    refine_.topLeftCorner(fine.rows(), fine.cols()) = fine;
    start(Vector::Zero(values.size()), {Vector::Zero(1), {}, {}, {}});
    minimise({10, tolerance});
  }

  double theta(const Point& point) const {
    const Parameter& own = *model_.parameter;
    return std::clamp(guess_ + prior_spread * own.scale * point.z[0], own.lowest, own.highest);
  }

  const Array times;

 private:
  // In the coordinates of a QR factorisation, where the fine steps cost little.
  void respond(Point& point) override {
    task_.executor.check();
    const Index free = columns_.cols(), count = times.size();
    const Matrix kernel = pick(model_.components_at(theta(point), times), task_.samples.used);
    const Matrix all = scale_rows(beside(beside(columns_, kernel), task_.samples.values), weights_);
    Matrix spent = all;
    const Matrix r = orthogonalise(spent, free + count);
    const ClosestFit fit = closest_fit(product(r.middleCols(free, count), refine_),
                                       r.leftCols(free), r.rightCols(1), Array::Ones(r.rows()));
    point.work = product(refine_, fit.amplitudes);
    const Vector sizes = over(fit.coefficients, point.work);
    point.signal = product(all.leftCols(free + count), sizes) - all.rightCols(1);
  }

  Matrix differentiate(const Point& point) override {
    // Beyond a bound, the slope is that just within it.
    Point moved = point;
    moved.z[0] =
        ((theta(point) - guess_) / model_.parameter->scale + difference_step) / prior_spread;
    respond(moved);
    return prior_spread / difference_step * (moved.signal - point.signal).transpose();
  }

  const Task& task_;
  const Model& model_;
  double guess_;
  Array weights_;
  Matrix columns_, refine_;
};

// Gives the other's draws this share of the weight in the intervals, and none in the estimate.
void allow_for(BinEstimate& found, const BinEstimate& other, double share) {
  const Index count = other.draws.weights.size();
  for (Array States::* each : {&States::scales, &States::offsets, &States::limits, &States::thetas})
    found.states.*each = over(found.states.*each, (other.states.*each).tail(count));
  found.states.amplitudes =
      beside(found.states.amplitudes, other.states.amplitudes.rightCols(count));
  found.coefficients = beside(found.coefficients, other.coefficients.rightCols(count));
  BinnedDraws& draws = found.draws;
  for (Matrix BinnedDraws::* each :
       {&BinnedDraws::amplitudes, &BinnedDraws::snapped, &BinnedDraws::remainders})
    draws.*each = beside(draws.*each, other.draws.*each);
  const double ratio = share / (1 - share) * draws.weights.sum() / other.draws.weights.sum();
  draws.weights = over(draws.weights, Array(ratio * other.draws.weights));
  draws.estimate_weights = over(draws.estimate_weights, Vector::Zero(count));
}

}  // namespace

Pilot::Pilot(const Task& task) : Pilot(task, task.setup.field->guess(task.screened), 1) {}

Pilot::Pilot(const Task& task, double guess, double tolerance) {
  const Array& bins = task.setup.times;
  const PilotSearch search(task, guess, tolerance,
                           log_grid(bins.minCoeff(), bins.maxCoeff(), coarse_step));
  theta = search.theta(search.best);
  misfit = search.best.signal.squaredNorm();
  times = search.times;
  amplitudes = search.best.work;
}

BinEstimate estimate_parameter(const Task& task, Pilot pilot) {
  constexpr int most_rounds = 4;
  const BinSetup& setup = task.setup;
  const Parameter& parameter = *setup.model->parameter;
  for (int round = 1;; ++round) {
    Samples own = task.samples;
    const auto linear = linearise(setup, pilot.theta, pilot.times, pilot.amplitudes);
    BinEstimate found =
        estimate_linear(prepare(setup, linear, own), own, task.signal, task.executor);
    if (!found.report.found_signal()) return found;
    Array steps = found.coefficients.bottomRows(1).transpose();
    steps[0] = std::clamp(steps[0], -parameter.scale, parameter.scale);
    found.states.thetas = pilot.theta + steps;
    const double theta = std::clamp(found.states.thetas[0], parameter.lowest, parameter.highest);
    double tolerance = linear_within * parameter.scale;
    if (found.drawn()) {
      const auto [low, high] =
          interval(steps.tail(steps.size() - 1), found.draws.weights, theta - pilot.theta);
      tolerance = std::max(tolerance, (high - low) / 2);
    }
    if (std::abs(theta - pilot.theta) < tolerance) return found;
    if (round == most_rounds) {
      found.report.note({Finding(unsettled)});
      return found;
    }
    pilot.theta = theta;
    pilot.times = with_limit(setup, setup.times);
    pilot.amplitudes =
        with_limit(setup, found.states.amplitudes.col(0), found.states.limits[0]) / found.unit;
  }
}

// Under noise of an unknown level, a minimum's likelihood is misfit^(-freedom / 2).
Pilots search_minima(const Task& task, const Values& guesses, double (*log_prior)(double)) {
  constexpr double tolerance = 0.01, fitted = 5;
  constexpr double same_within = 0.04;        // in the parameter's scale
  constexpr double least_probability = 0.02;  // a rarer rival would hardly move a 95% interval
  const double freedom = std::max(double(task.samples.values.size()) - fitted, 1.0);
  std::vector<Pilot> all;
  Values costs;
  for (double guess : guesses) {
    const Pilot& pilot = all.emplace_back(task, guess, tolerance);
    costs.push_back(freedom / 2 * std::log(pilot.misfit + tolerance) - log_prior(pilot.theta));
  }
  const Places order = sorting(costs);
  const Pilot& best = all[order[0]];
  for (Index i : order) {
    const double probability = 1 / (1 + std::exp(costs[i] - costs[order[0]]));
    const double distance =
        std::abs(all[i].theta - best.theta) / task.setup.model->parameter->scale;
    if (distance > same_within && probability > least_probability)
      return {best, all[i], probability};
  }
  return {best};
}

BinEstimate estimate_parameter(const Task& task, const Pilots& pilots) {
  constexpr double decisive = 2;  // a ratio of residuals
  BinEstimate found = estimate_parameter(task, pilots.best);
  if (!pilots.rival || !found.report.found_signal()) return found;
  BinEstimate other = estimate_parameter(task, *pilots.rival);
  if (!other.report.found_signal()) return found;
  // Very precise samples decide what the pilots' coarse bins could not.
  const auto residual = [&](const BinEstimate& one) {
    return (task.samples.values - take(one.fitted.fit, task.samples.used).matrix()).norm();
  };
  if (decisive * residual(other) < residual(found)) return other;
  if (found.drawn() && decisive * residual(found) > residual(other))
    allow_for(found, other, pilots.rival_probability);
  return found;
}

}  // namespace unlaplace::detail
