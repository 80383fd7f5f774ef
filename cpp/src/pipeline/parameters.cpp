#include "infer/optimiser.hpp"
#include "pipeline/estimates.hpp"
#include "pipeline/floor.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// All in a parameter's own scale.
constexpr double prior_spread = 3;
// The step after which a new linearisation is not worth a second fit.
constexpr double linear_within = 0.03;

// With a last entry for the limit, if the model has one.
Array with_limit(const BinSetup& setup, Array values, double last = 0) {
  if (setup.model->limit(view(setup.axis.x)).size() == 0) return values;
  values.conservativeResize(values.size() + 1);
  values[values.size() - 1] = last;
  return values;
}

// The closest non-negative fit on a few bins, as a function of theta.
class ParameterPilot : public DenseLeastSquares {
 public:
  ParameterPilot(const BinSetup& setup, const Samples& samples, const Array& guess,
                 Executor& executor)
      : times(with_limit(setup, log_grid(setup.times.minCoeff(), setup.times.maxCoeff(), 0.55))),
        model_(*setup.model),
        samples_(samples),
        guess_(guess),
        parameters_(model_.parameters()),
        columns_(model_.columns(take(view(setup.axis.x), samples.used))),
        executor_(executor) {
    const Array level = moving_mean(samples.values, 5).abs();  // as for counts
    weights_ = (double(model_.has_lifetimes()) * level + 1e-3 * level.maxCoeff() + 1e-100).rsqrt();
    const Array white = weights_ * samples.values.array();
    weights_ /= median((white - moving_mean(white, 3)).abs()) + 1e-4 * white.abs().maxCoeff();
    start(Vector::Zero(samples.size()), {Vector::Zero(guess.size()), {}, {}, {}});
    minimise({10, 1});
  }

  Vector theta(const Point& point) const {
    Vector all(guess_.size());
    for (Index k = 0; k < all.size(); ++k) {
      const Parameter& own = parameters_[k];
      all[k] =
          std::clamp(guess_[k] + prior_spread * own.scale * point.z[k], own.lowest, own.highest);
    }
    return all;
  }

  const Array times;

 private:
  void respond(Point& point) override {
    executor_.check();
    const ClosestFit fit =
        closest_fit(pick(model_.components_at(theta(point), times), samples_.used), columns_,
                    samples_.values, weights_);
    point.signal = -fit.residual, point.work = fit.amplitudes;
  }

  Matrix differentiate(const Point& point) override {
    Matrix slopes(point.z.size(), y.size());
    for (Index k = 0; k < slopes.rows(); ++k) {
      Point moved = point;
      moved.z[k] += difference_step / prior_spread;
      // Beyond a bound, the slope is that just within it.
      const double beyond =
          (theta(point)[k] - guess_[k]) / (prior_spread * parameters_[k].scale) - point.z[k];
      moved.z[k] += beyond;
      respond(moved);
      slopes.row(k) = prior_spread / difference_step * (moved.signal - point.signal);
    }
    return slopes;
  }

  const Model& model_;
  const Samples& samples_;
  Array guess_;
  std::vector<Parameter> parameters_;
  Array weights_;
  Matrix columns_;
  Executor& executor_;
};

}  // namespace

BinEstimate estimate_parameters(const BinSetup& setup, const Array& guess, const Samples& samples,
                                const Signal& signal, Executor& executor) {
  const Model& model = *setup.model;
  const std::vector<Parameter> parameters = model.parameters();
  const Index count = guess.size();
  const ParameterPilot pilot(setup, samples, guess, executor);
  Array theta = pilot.theta(pilot.best), times = pilot.times, amplitudes = pilot.best.work;
  const std::optional<Floor> floor =
      model.has_floor() && !signal.phased ? Floor::find(setup, theta, samples) : std::nullopt;
  for (int round = 1;; ++round) {
    const auto linear = linearise(setup, theta, times, amplitudes);
    Samples own = samples;
    if (floor) own.values = floor->without;
    BinEstimate found = estimate_linear(prepare(setup, linear, own), own, signal, executor);
    if (floor) floor->restore(*found.report, samples.unit);
    if (!found.report->found_signal()) return found;
    const BinnedDraws& draws = found.draws;
    const Index first = found.coefficients.size() - count;
    bool settled = true;
    for (Index k = 0; k < count; ++k) {
      const Parameter& parameter = parameters[k];
      const double start = theta[k], scale = parameter.scale;
      const auto bounded = [&](double step) {
        return std::clamp(start + step, parameter.lowest, parameter.highest);
      };
      theta[k] = bounded(std::clamp(found.coefficients[first + k], -scale, scale));
      found.result.*parameter.value = parameter.to_user(theta[k]);
      double tolerance = linear_within * scale;
      if (draws.weights.size()) {
        const auto [low, high] =
            interval(draws.coefficients.row(first + k), draws.weights, theta[k] - start);
        const auto [least, most] =
            std::minmax({parameter.to_user(bounded(low)), parameter.to_user(bounded(high))});
        found.result.*parameter.interval = {least, most};
        tolerance = std::max(tolerance, (high - low) / 2);
      }
      settled &= std::abs(theta[k] - start) < tolerance;
    }
    times = with_limit(setup, setup.times);
    amplitudes = with_limit(setup, view(found.result.amplitude) / samples.unit, found.limit);
    if (!settled && round < 4) continue;

    if (!settled)
      found.notes.push_back(
          "the kernel's parameters did not settle, so the result may be wrong. Check the kernel, "
          "and any response");
    if (model.has_lifetimes() && draws.weights.size())
      add_scatter(found.result, draws, found.limit * samples.unit,
                  linear->components(view(setup.axis.x), setup.times).colwise().sum());
    return found;
  }
}

}  // namespace unlaplace::detail
