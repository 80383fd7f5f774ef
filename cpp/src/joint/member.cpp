#include "joint/member.hpp"

#include "support/random.hpp"

namespace unlaplace::detail {

Member::Member(const JointInput& given, Index count, Executor& executor)
    : input(&given),
      alone(*given.plan, given.signal, executor),
      to_time(setup().model->convert(Array::Constant(1, given.tau_ratio))[0] / setup().axis.unit),
      scale_(setup().model->unread(alone.result).first) {
  if (alone.result.status != "ok") throw std::invalid_argument(alone.result.warnings.at(0));
  BinEstimate& found = alone.estimate;
  const BinProblem& problem = *found.problem;
  const Index size = problem.response.rows(), rank = problem.reduction.rank();
  // The later coordinates hold only noise.
  const Array reach = problem.response.bottomLeftCorner(rank, problem.space->seen.size())
                          .cwiseAbs()
                          .rowwise()
                          .maxCoeff() *
                      (alone.result.total / (found.level * found.unit * scale_));
  Index kept = rank;
  while (kept > 2 && reach[kept - 1] < 1e-3) --kept;
  // The prior of its constant is much the same in all members, so together they count once. That of
  // its parameter would only hold it to its own first guess, whose errors add up over the members.
  const Restraints all = problem.restraints(found.level, found.expected);
  const Matrix weights = all.weights.topRows(std::isfinite(found.expected.constant_spread));
  const Vector centres = all.centres.head(weights.rows());
  const double share = 1 / std::sqrt(double(count));
  rows_.setZero(kept + centres.size(), size);
  rows_.block(0, size - rank, kept, kept).diagonal().setConstant(1 / found.level);
  if (centres.size())
    rows_.bottomLeftCorner(centres.size(), size - rank) =
        share * product(weights, problem.column_inverse);
  y = product(rows_, problem.reduction.project(found.values).coordinates);
  y.tail(centres.size()) -= share * centres;
  kernel = respond(setup().times / to_time);
  limit = product(rows_, problem.response.rightCols(1)) * (setup().axis.unit / found.unit);
  if (!(found.states.limits[0] * limit.norm() > 1)) limit.resize(y.size(), 0);
  found.states = {};
  found.draws = {};
  found.closest.reset();
}

Matrix Member::coordinates(const Array& times) const {
  const BinProblem& problem = *alone.estimate.problem;
  const Subspace& space = problem.space->subspace;
  return problem.reduction.respond(
      problem.space->model->coordinates(space.from_nodes(), space.nodes(), to_time * times));
}

Matrix Member::respond(const Array& times) const {
  return product(rows_, coordinates(times)) / (alone.estimate.unit * scale_);
}

Matrix Member::regress(const Matrix& amplitudes) const {
  const Matrix signals = product(kernel, amplitudes);
  const Index count = 1 + limit.cols();
  Matrix found = Matrix::Zero(2, signals.cols());
  Random random(1);
  for (Index i = 0; i < signals.cols(); ++i) {
    Matrix columns = beside(beside(signals.col(i), limit), y);
    const Matrix r = orthogonalise(columns, count);
    found.col(i).head(count) =
        back_substitute(r, r.col(count) + double(i > 0) * random.normal(count));
  }
  return found;
}

bool Member::has_free_offset() const {
  return setup().model->has_constant && alone.result.offset != 0 && !setup().presumed.counts;
}

Array Member::offsets(const Matrix& amplitudes) const {
  const BinEstimate& own = alone.estimate;
  const BinProblem& problem = *own.problem;
  const Coefficients given = problem.coefficients(own.values, own.level);
  // How much of each bin's signal, and of the limit's, passes for a constant.
  const Matrix taken = product(problem.column_inverse.topRows(1),
                               coordinates(setup().times / to_time).topRows(given.mean.size()));
  Array others = product(taken, amplitudes).transpose().array() / scale_;
  if (limit.cols())
    others += given.gain.rightCols(1)(0) * setup().axis.unit *
              regress(amplitudes).row(1).transpose().array();
  Array errors = Random(2).normal(others.size()) * own.unit * given.spread.row(0).norm();
  errors[0] = 0;
  return part(amplitudes.col(0)).offset + others[0] - others + errors;
}

Part Member::own_part() const {
  const Distribution& own = alone.result;
  return {own.fit,      own.sigma,         1,           own.offset,
          own.noise,    own.noise_model,   true,        own.signal,
          own.warnings, own.warning_codes, own.left_out};
}

Part Member::part(const Vector& amplitudes) const {
  const BinEstimate& own = alone.estimate;
  const BinProblem& problem = *own.problem;
  const BinSpace& space = *problem.space;
  const Model& model = *space.model;
  const Array x = view(setup().axis.x);
  const Vector best = regress(amplitudes), sizes = amplitudes / (scale_ * own.unit);
  const Array shape = model.signal(x, setup().times, sizes);
  Part found = own_part();
  found.gain = best[0];
  if (model.is_squared) {  // its correlated noise leaves the size of the signal open
    const Array seen = take(shape, space.used);
    const Array weighted = seen / problem.reduction.whitener().sigma(seen.size()).square();
    found.gain = (weighted * own.values.array()).sum() / (weighted * seen).sum();
  }
  Array fit = found.gain * shape;
  if (limit.cols()) fit += best[1] * setup().axis.unit / own.unit * model.limit(x).array();
  if (space.subspace.constants()) {
    const Vector coefficients =
        problem.coefficients(Vector(own.values.array() - take(fit, space.used)), 0).mean;
    fit += product(model.columns(x), coefficients).array();
    if (found.offset != 0)
      found.offset =
          own.unit * setup().model->read(found.gain * sizes.sum(), coefficients[0]).offset;
  }
  // Any baseline or floor stays as it was alone.
  const double power = model.is_squared ? 2 : 1;
  const Array change = std::pow(own.unit, power) * (fit.pow(power) - own.fitted.fit.array());
  for (Index i = 0; i < change.size(); ++i) found.fit[setup().axis.order[i]] += change[i];
  return found;
}

}  // namespace unlaplace::detail
