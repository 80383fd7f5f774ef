#include "bounds/observed.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

Matrix with_others(const Matrix& signals, const Matrix& others, double length) {
  return beside(signals, scale_columns(others, length / (column_norms(others) + 1e-150)));
}

}  // namespace

Observed::One::One(const JointInput& given, bool is_first, Executor& executor)
    : input(&given), alone(*given.plan, given.signal, executor) {
  const BinEstimate& found = alone.estimate;
  require(found.problem != nullptr, "the signal is zero at all samples, so it has no bounds");
  const BinProblem& problem = *found.problem;
  const BinSpace& space = *problem.space;
  const Model& model = *setup().model;
  const bool has_total = is_first && model.total_is_constant;
  const Index count = problem.reduction.rank() + has_total;
  const Projection data = problem.reduction.project(found.values);

  // Around a square, the noise that was stated is only a part of the noise.
  const Samples told(setup().axis, given.signal, "signal", space.used);
  const bool stated = told.level && !model.is_squared;
  const double least = distribution_precision * data.coordinates.tail(count).norm();
  const double level = std::max({stated ? *told.level : found.fitted.level, least, 1e-13});
  const double floor = found.fitted.misfit ? found.level
                       : model.is_squared  ? found.fitted.level
                                           : least;
  // A response with fewer counts than the signal is the noisier of the two.
  const double of_kernel = level * std::sqrt(found.unit / setup().presumed.kernel_counts);
  const Index all = data.coordinates.size();
  const Matrix restraint = problem.restraints(level, {}).weights;
  kept = Matrix::Zero(restraint.rows() + count, all);
  kept.topLeftCorner(restraint.rows(), restraint.cols()) =
      product(restraint, problem.column_inverse);
  kept.bottomRightCorner(count, count).diagonal().setConstant(1 / level);
  samples = {{product(kept, data.coordinates), data.leftover / square(level)},
             problem.reduction.samples() + has_total + double(restraint.rows()),
             stated ? INFINITY : 0.0,
             std::max({floor, of_kernel, 1e-13}) / level};
  kept /= found.unit;

  others.resize(kept.rows(), 0);
  if (space.limit_height > 0) {
    const double unit =
        setup().axis.unit * std::pow(given.tau_ratio, setup().presumed.limit_time_power);
    others = unit * product(kept, problem.response.rightCols(1));
  }
  if (has_total) others = beside(others, product(kept, problem.reduction.respond(space.columns)));
  if (!model.total_is_constant) kept /= model.read(1, 0).scale;
}

Matrix Observed::One::respond(const Array& tau) const {
  constexpr double unseen = 1e-6;
  const BinProblem& problem = *alone.estimate.problem;
  const Subspace& space = problem.space->subspace;
  const Model& model = *problem.space->model;
  const Array times = setup().model->convert(input->tau_ratio * tau) / setup().axis.unit;
  const Matrix all = product(
      kept, problem.reduction.respond(model.coordinates(space.from_nodes(), space.nodes(), times)));
  // A component that rises before the first sample is not resolved, and yet it shows.
  const Array norms = column_norms(all), visibility = model.visibility(space.x()[0], times);
  const auto hidden = visibility < unseen && norms < 10 * unseen * norms.maxCoeff();
  return scale_columns(all, hidden.select(0, Array::Ones(norms.size())));
}

Observed::Observed(const std::vector<JointInput>& inputs, const Array& tau, const Array& amplitudes,
                   Executor& executor) {
  std::vector<std::optional<One>> solved(inputs.size());
  executor.run(Index(inputs.size()), INFINITY,
               [&](Index i) { solved[i].emplace(inputs[i], i == 0, executor); });
  for (auto& one : solved) each.push_back(std::move(*one));
  const Array grid = coarse_grid(tau);
  others_ = each[0].others;
  const Whitened samples = each.size() > 1 ? join(grid, tau, amplitudes) : each[0].samples;
  ceiling = {samples.coordinates.norm(), each[0].alone.result.total};
  confidence.emplace(
      samples, with_others(largest_signals(grid, stacked(grid), ceiling), others_, ceiling.length));
  ceiling.length = confidence->y.norm();
}

// Each member's noise is told by its own samples. What the stack then leaves over is how far they
// disagree. A gain is free, so the estimate's signal is projected out of its member's rows.
Whitened Observed::join(const Array& grid, const Array& tau, const Array& amplitudes) {
  const double together = std::sqrt(double(each.size()));
  Whitened all{{Vector(), 0}, 0, INFINITY};
  Values gains;
  others_.resize(0, 0);
  for (One& one : each) {
    const Matrix signals = largest_signals(grid, one.respond(grid), one.ceiling());
    const Confidence own(one.samples,
                         together * with_others(signals, one.others, one.ceiling().length));
    const Index size = one.samples.coordinates.size();
    Matrix rows = own.of(Matrix::Identity(size, size));
    const Vector shape = own.of(product(one.respond(tau), amplitudes));
    const ClosestFit fit =
        closest_fit(beside(shape, own.of(one.others)), {}, own.y, Array::Ones(own.size()));
    gains.push_back(fit.amplitudes[0]);
    if (!(gains.back() > 0))
      throw std::invalid_argument(one.input->label + " shows nothing of this distribution");
    if (gains.size() > 1) {
      const Matrix along = shape.normalized();
      rows -= product(along, along.transpose(), rows);
    }
    all.coordinates = over(all.coordinates, product(rows, one.samples.coordinates));
    all.count += double(own.size()) - double(gains.size() > 1);
    all.known_from = std::min(all.known_from, own.dof);
    one.rows = gains.back() / gains[0] * rows;
    one.first_other = others_.cols();
    const Matrix earlier = std::exchange(
        others_, Matrix::Zero(others_.rows() + own.size(), others_.cols() + one.others.cols()));
    others_.topLeftCorner(earlier.rows(), earlier.cols()) = earlier;
    others_.bottomRightCorner(own.size(), one.others.cols()) = product(one.rows, one.others);
  }
  return all;
}

Matrix Observed::stacked(const Array& tau) const {
  if (each.size() == 1) return each[0].respond(tau);
  Matrix all(others_.rows(), tau.size());
  Index first = 0;
  for (const One& one : each) {
    all.middleRows(first, one.rows.rows()) = product(one.rows, one.respond(tau));
    first += one.rows.rows();
  }
  return all;
}

}  // namespace unlaplace::detail
