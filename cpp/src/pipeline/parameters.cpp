#include "infer/optimiser.hpp"
#include "pipeline/estimates.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// All in a parameter's own scale.
constexpr double prior_spread = 3, difference_step = 0.01;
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
                 const Array& scales, Executor& executor)
      : times(with_limit(setup, log_grid(setup.times.minCoeff(), setup.times.maxCoeff(), 0.55))),
        model_(*setup.model),
        samples_(samples),
        guess_(guess),
        spread_(prior_spread * scales),
        columns_(model_.columns(take(view(setup.axis.x), samples.used))),
        executor_(executor) {
    const Array level = moving_mean(samples.values, 5).abs();  // as for counts
    weights_ = (level + 1e-3 * level.maxCoeff() + 1e-100).rsqrt();
    const Array white = weights_ * samples.values.array();
    weights_ /= median((white - moving_mean(white, 3)).abs()) + 1e-4 * white.abs().maxCoeff();
    start(Vector::Zero(samples.size()), {Vector::Zero(guess.size()), {}, {}, {}});
    minimise({10, 1});
  }

  Vector theta(const Point& point) const { return guess_ + spread_ * point.z.array(); }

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
      respond(moved);
      slopes.row(k) = prior_spread / difference_step * (moved.signal - point.signal);
    }
    return slopes;
  }

  const Model& model_;
  const Samples& samples_;
  Array guess_, spread_, weights_;
  Matrix columns_;
  Executor& executor_;
};

}  // namespace

BinEstimate estimate_parameters(const BinSetup& setup, const std::vector<Parameter>& parameters,
                                const Samples& samples, const Signal& signal, Executor& executor) {
  const Model& model = *setup.model;
  const Index count = Index(parameters.size());
  Array theta(count), scales(count);
  for (Index k = 0; k < count; ++k) theta[k] = parameters[k].guess, scales[k] = parameters[k].scale;
  const ParameterPilot pilot(setup, samples, theta, scales, executor);
  theta = pilot.theta(pilot.best);
  Array times = pilot.times, amplitudes = pilot.best.work;
  const Array x = view(setup.axis.x);
  for (int round = 1;; ++round) {
    KernelTable table{model.components_at(theta, setup.times), setup.times, model.columns(x),
                      model.layout(x)};
    if (model.limit(x).size()) table.limit = model.components_at(theta, Array::Zero(1));
    table.scales = scales;
    const Index first = table.columns.cols();
    for (Index k = 0; k < count; ++k) {
      const Vector step = difference_step * scales[k] * Vector::Unit(count, k);
      const Matrix change = model.components_at(theta.matrix() + step, times) -
                            model.components_at(theta.matrix() - step, times);
      // The least of amplitudes leaves a column, where there is no signal.
      table.columns =
          beside(table.columns, product(change, Array(amplitudes + 1e-12)) / (2 * step[k]));
    }
    const auto linear = std::make_shared<Tabulated>(model.name, std::move(table), model.offset);
    Samples own = samples;
    BinEstimate found = estimate_linear(prepare(setup, linear, own), own, signal, executor);
    const Array step = found.coefficients.tail(count), start = theta;
    theta += step.max(-scales).min(scales);
    Array tolerance = linear_within * scales;
    for (Index k = 0; k < count && found.draws.weights.size(); ++k) {
      const Interval ends = interval(found.draws.coefficients.row(first + k), found.draws.weights);
      tolerance[k] = std::max(tolerance[k], (ends[1] - ends[0]) / 2);
    }
    const bool settled = (step.abs() < tolerance).all();
    times = with_limit(setup, setup.times);
    amplitudes = with_limit(setup, view(found.result.amplitude) / samples.unit, found.limit);
    if (!found.report->found_signal()) return found;
    if (!settled && round < 4) continue;

    if (!settled)
      found.notes.push_back(
          "the kernel's parameters did not settle, so the result may be wrong. Check the kernel, "
          "and any response");
    const BinnedDraws& draws = found.draws;
    if (model.has_lifetimes() && draws.weights.size()) {
      // The limit is the response, which sums to 1.
      const Vector photons = linear->components(x, setup.times).colwise().sum();
      found.result.scatter =
          found.limit / (found.limit + photons.dot(view(found.result.amplitude)) / samples.unit);
      found.result.scatter_interval = interval(
          draws.limits / (draws.limits + product(draws.amplitudes.transpose(), photons).array()),
          draws.weights, found.result.scatter);
    }
    for (Index k = 0; k < count; ++k) {
      found.result.*parameters[k].value = theta[k];
      if (draws.weights.size() == 0) continue;
      found.result.*parameters[k].interval =
          interval(start[k] + Array(draws.coefficients.row(first + k)), draws.weights, theta[k]);
    }
    return found;
  }
}

}  // namespace unlaplace::detail
