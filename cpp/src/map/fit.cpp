#include "map/fit.hpp"

namespace unlaplace::detail {
namespace {

double factor_of(const Vector& z, int side) {
  return usual_factor + factor_spread * z[z.size() - map_extras + side];
}

Matrix lower_gram(const Matrix& derivatives) {
  Matrix gram = Matrix::Zero(derivatives.rows(), derivatives.rows());
  gram.selfadjointView<Eigen::Lower>().rankUpdate(derivatives);
  return gram;
}

Eigen::LLT<Matrix> factorised(Matrix gram, double weight) {
  gram.diagonal().array() += weight + 1e-14 * gram.diagonal().array();
  return Eigen::LLT<Matrix>(gram);
}

}  // namespace

MapFit::MapFit(const MapData& data, std::shared_ptr<const Surface> surface, const Vector& start,
               double cooling, Executor& executor)
    : data_(&data),
      level_(data.level),
      surface_(std::move(surface)),
      y_(data.space.y / level_),
      constant_(data.space.offset / level_ *
                data.space.gather(data.space.ones[0] * data.space.ones[1].transpose())) {
  const Target target{y_, Vector::Zero(start.size())};
  best_ = evaluate(start, target);
  derivatives_ = differentiate(start), gram_ = lower_gram(derivatives_);
  best_ = minimise(best_, target, derivatives_, gram_, cooling * best_.cost, 60, 0.5, executor);
  derivatives_ = differentiate(best_.z), gram_ = lower_gram(derivatives_);
  const auto factor = factorised(gram_, 1);
  log_evidence_ = surface_->log_prior(best_.z) - 0.5 * best_.cost -
                  factor.matrixLLT().diagonal().array().log().sum();
  if (factor.info() != Eigen::Success || !std::isfinite(log_evidence_)) log_evidence_ = -1e300;
}

Responses MapFit::responses(const Vector& z) const {
  const MapSpace& space = data_->space;
  return {space.sides[0].at_factor(space.responses[0], space.ones[0], factor_of(z, 0)),
          space.sides[1].at_factor(space.responses[1], space.ones[1], factor_of(z, 1))};
}

MapFit::Point MapFit::evaluate(const Vector& z, const Target& target) const {
  const Vector model = data_->space.coordinates(responses(z), surface_->amplitudes(z));
  const Vector residual = target.y - model / level_ - z[z.size() - 1] * constant_;
  return {z, residual, residual.squaredNorm() + (z - target.mean).squaredNorm()};
}

Matrix MapFit::differentiate(const Vector& z) const {
  const MapSpace& space = data_->space;
  const Index own = surface_->size();
  const Responses usual = responses(z);
  Matrix all = Matrix::Zero(z.size(), space.size());
  all.topRows(own) = surface_->derivatives(z, space, usual);
  for (int k : {0, 1}) {
    if (!space.sides[k].inverts) continue;
    Responses changed = usual;
    changed[k] = factor_spread / usual_factor * (space.responses[k].colwise() - space.ones[k]);
    all.row(own + k) = space.coordinates(changed, surface_->amplitudes(z));
  }
  all /= level_;
  all.bottomRows(1) = constant_.transpose();
  return all;
}

// Levenberg-Marquardt. Each step is bent back into the valley that the data allow.
MapFit::Point MapFit::minimise(Point best, const Target& target, Matrix& derivatives, Matrix& gram,
                               double damping, int most_steps, double enough,
                               Executor& executor) const {
  bool stale = false;
  for (int steps = 0; steps < most_steps; ++steps) {
    executor.check();
    if (stale) derivatives = differentiate(best.z), gram = lower_gram(derivatives), stale = false;
    const auto factor = factorised(gram, 1 + damping);
    const Vector step = factor.solve(derivatives * best.residual + target.mean - best.z);
    const Vector expected = best.residual - derivatives.transpose() * step;
    Point trial = evaluate(best.z + step, target);
    for (int i = 0; i < 3 && (trial.residual - expected).squaredNorm() > 0.1; ++i) {
      Point bent =
          evaluate(trial.z + factor.solve(derivatives * (trial.residual - expected)), target);
      if (!(bent.cost < trial.cost)) break;
      trial = std::move(bent);
    }
    const double gain = best.cost - trial.cost;
    if (!(gain > 0)) {
      damping = 4 * damping + 1;
      continue;
    }
    best = std::move(trial), stale = true;
    if (gain * (1 + damping) < enough) break;
    damping /= 4;
  }
  return best;
}

MapDraw MapFit::describe(const Vector& z) const {
  return {surface_->amplitudes(z),
          surface_->shown(z),
          {factor_of(z, 0), factor_of(z, 1)},
          data_->space.offset * z[z.size() - 1]};
}

MapDraw MapFit::draw(const Vector& noise, Executor& executor) const {
  const Vector errors = (data_->errors / level_).max(1.0) * noise.head(y_.size()).array();
  const Target target{y_ + errors, noise.tail(best_.z.size())};
  Matrix derivatives = derivatives_, gram = gram_;
  const Point start = evaluate(best_.z, target);
  return describe(minimise(start, target, derivatives, gram, 3, 10, 2, executor).z);
}

}  // namespace unlaplace::detail
