#include "bounds/function.hpp"

#include "bounds/grid.hpp"
#include "pipeline/noise.hpp"

namespace unlaplace::detail {
namespace {

constexpr double least_noise = 1e-7;  // of the signal; the integrals here are good to a tenth of it
// In ln t. The trapezoidal rule takes an exponential to rounding with it.
constexpr double quadrature_step = 0.25;
// Times s: beyond this an exponential is taken to be over, and before that it is a straight line.
constexpr double latest = 40, earliest = 1e-4;

Places bounded_samples(const Axis& axis, bool has_norm) {
  // At s = shift, the transform of a function in L2 can be anything.
  const Index first = has_norm ? (view(axis.x).array() == 0).count() : 0;
  return places_between(first, axis.size());
}

}  // namespace

BoundedFunction::BoundedFunction(const SignedSetup& setup, const Signal& signal,
                                 std::optional<double> norm, double level, Executor& executor)
    : time_unit_(setup.axis.unit), shift_(setup.origin / time_unit_) {
  Samples samples(setup.axis, signal, "g", bounded_samples(setup.axis, norm.has_value()));
  require(samples.unit > 0, "g is zero at all samples, so it has no bounds");
  unit_ = samples.unit * time_unit_;
  const SignedSpace space(setup, samples.used);
  const Reduction stated(space.subspace, Whitener(samples.noise(setup.axis)));
  noise = propose_noise(stated, space.noise_priors, samples, signal.kind, 1e-9, executor)[0];
  const Reduction reduction =
      noise.is_modelled() ? Reduction(space.subspace, Whitener(noise.covariance)) : stated;
  const Projected data(reduction, samples);
  const double least = least_noise * data.coordinates.norm(), rough = std::max(data.level, least);
  const Whitened white{{data.coordinates / rough, data.leftover / square(rough)},
                       reduction.samples(),
                       data.stated ? INFINITY : 0.0,
                       least / rough};
  nodes_ = space.subspace.nodes();
  first_ = space.subspace.x()[0];
  from_nodes_ = reduction.respond(space.subspace.from_nodes()) / rough;

  const double last = latest / lowest_positive(space.subspace.x());
  const Array t = log_grid(1e-20, last, quadrature_step);
  const auto in_l2 = [&] { return scale_columns(respond(t, 0), (quadrature_step * t).sqrt()); };
  const double norm_unit = samples.unit * std::sqrt(time_unit_);
  require(norm.value_or(0) < 1e30 * norm_unit, "`norm` is so large that it bounds nothing");
  Array ends(2);
  ends << earliest, last;
  const Array coarse = coarse_grid(ends);
  const Ceiling ceiling{white.coordinates.norm()};
  const Confidence confidence(white, setup.nonneg
                                         ? largest_signals(coarse, respond(coarse, first_), ceiling)
                                         : Matrix(*norm / norm_unit * in_l2()));
  from_nodes_ = confidence.of(from_nodes_);
  if (norm) ball_.emplace(confidence, in_l2(), *norm / norm_unit, norm_unit, level);
  if (setup.nonneg) {
    const FineGrid fine(coarse, [&](const Array& times) { return respond(times, first_); },
                        {confidence.y.norm()});
    grid_ = over(Vector::Constant(1, 1e-20), fine.points);
    positive_.emplace(confidence, respond(grid_, first_), level, fine.slack);
  }

  // Toward 1 / s, at either end, only the assumption bounds f.
  constexpr double first_judged = 5, last_judged = 0.3;
  for (double time : setup.t) {
    if (time > 0) points.push_back(time);
  }
  require(!points.empty(), "bounds need a positive t");
  for (double time : points) {
    if (time * time_unit_ >= first_judged && time * time_unit_ <= last_judged * last / latest)
      judged.push_back(time);
  }
  if (judged.empty()) judged = points;
}

Array BoundedFunction::psi(const Array& t, double x, double width) const {
  const Array bell = mollifier((t / x).log10(), width);
  return (bell > 0).select(bell * (shift_ * t).min(600.0).exp() / (std::log(10.0) * t), 0);
}

Interval BoundedFunction::within_norm(double x, double width) const {
  const double deviation = std::log(10.0) * width, reach = (1 - 1e-9) * mollifier_reach * deviation;
  const Index half = Index(std::ceil(reach / std::min(quadrature_step, deviation / 3)));
  const Array t = x * Array::LinSpaced(2 * half + 1, -reach, reach).exp();
  const Array values = psi(t, x, width), masses = values * t * (reach / double(half));
  const double squared_norm = (masses * values).sum();
  if (!(squared_norm < 1e200)) return {-INFINITY, INFINITY};
  const Vector transform = product(decays(nodes_, t.inverse()), masses);
  return ball_->range(product(from_nodes_, transform), squared_norm);
}

// The value is the middle of the norm's bounds, whose greatest error is the least. Without a norm,
// it is that of the closest fit.
Mollified BoundedFunction::band(double width, const Values& x) const {
  Mollified found{x, {}, {}, {}, width};
  std::optional<Climber> down, up;
  if (positive_) {
    down.emplace(*positive_);
    up.emplace(*positive_);
  }
  const Array growth = (first_ * grid_).exp(), closest = positive_ ? positive_->closest() : Array();
  for (double point : x) {
    const double centre = point * time_unit_;
    auto [low, high] = ball_ ? within_norm(centre, width) : Interval{0, INFINITY};
    double value = std::isfinite(high) ? (low + high) / 2 : 0;
    if (positive_) {
      const Index last = grid_.size() - 1;
      const Array weights = psi(grid_, centre, width) * growth;
      if (!ball_) value = (weights * closest).segment(1, last - 1).sum();
      Bracket around = bracket(grid_.tail(last), weights.tail(last));
      // Beyond each end, psi is at least 0, and at most what it is at its mode or at that end.
      const double mode = centre * std::exp(-square(std::log(10.0) * width));
      Array outer(2);
      outer << std::min(mode, grid_[1]), std::max(mode, grid_[last]);
      outer = psi(outer, centre, width);
      around.lower[last - 1] = 0;
      around.upper[last - 1] = std::max(around.upper[last - 1], outer[1]);
      low = std::max({0.0, low, down->least(over(Vector::Zero(1), around.lower))});
      const bool is_open =
          (first_ > 0 || shift_ > 0) && std::log10(grid_[last] / centre) < mollifier_reach * width;
      if (!is_open) high = std::min(high, up->greatest(over(outer.head(1), around.upper)));
      require(
          low <= high || !ball_,
          "no f that is not negative fits the samples with so small a `norm`; give a larger one");
      high = std::max(low, high);
    }
    found.value.push_back(unit_ * std::max(std::min(value, high), low));
    found.lower.push_back(unit_ * low);
    found.upper.push_back(unit_ * high);
  }
  return found;
}

}  // namespace unlaplace::detail
