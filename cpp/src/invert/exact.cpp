#include "invert/exact.hpp"

#include "invert/rational.hpp"
#include "priors/impulses.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index most_samples = 400;
constexpr std::size_t highest_order = 36;
constexpr double order_cost = 8;  // in log evidence

// The time before which f is zero, if g ends like exp(-time s) times a power series.
double leading_delay(const Array& s, const Array& g) {
  constexpr int terms = 9;
  const Index end = (g.abs() > 1e-250).count();
  const Index count = end ? end - (s < s[end - 1] / 12).count() : 0;
  if (count < 2 * terms) return 0;
  const Array x = s.segment(end - count, count) / s[end - 1];
  Matrix columns(count, terms + 1);
  for (int k = 0; k < terms - 2; ++k) columns.col(k) = x.pow(-k);
  columns.rightCols(3) << x.log(), -x, g.segment(end - count, count).abs().log();
  const Matrix r = orthogonalise(columns, terms);
  const double exponent = r(terms - 1, terms) / r(terms - 1, terms - 1);
  return columns.col(terms).norm() < 1e-4 && exponent > 1 ? exponent / s[end - 1] : 0;
}

// Up to where the residual stops falling. Returns the order of the best evidence.
std::size_t climb_to_plateau(PoleLadder& ladder, Executor& executor) {
  const auto cost = [&](std::size_t order) {
    return double(ladder.problem.y.size()) * std::log(ladder.fits[order].level() + 1e-300) +
           order_cost * double(order);
  };
  std::size_t best = 0;
  while (ladder.fits.size() <= highest_order && ladder.climb(executor)) {
    const std::size_t order = ladder.fits.size() - 1;
    if (cost(order) < cost(best)) best = order;
    if (order >= best + (ladder.fits[best].level() < 1e-8 ? 2 : 4)) break;
  }
  return best;
}

// What rounding leaves in a computed g, up to a factor: about g itself, with no dips where it
// crosses zero or dies away.
Array rounding_shape(const Array& s, const Array& g) {
  const Index inner = g.size() - 1;
  Array size = g.abs();
  size.head(inner) = size.head(inner).max(g.tail(inner).abs());
  size.tail(inner) = size.tail(inner).max(g.head(inner).abs());
  return size + 0.1 * slow_envelope(s, size);
}

}  // namespace

Array slow_envelope(const Array& s, const Array& g) {
  return ((g.abs() * s).maxCoeff() / s.max(1e-300)).min(g.abs().maxCoeff());
}

std::optional<ExactFit> fit_exact(const Array& all, const Vector& values, const Values& impulses,
                                  const Array& t, const Array& nodes, Executor& executor) {
  // Evenly in ln s, as far as there are samples for that.
  Places kept{0};
  const double lowest = lowest_positive(all), step = -std::log(lowest) / most_samples;
  for (Index i = 1; i < all.size(); ++i) {
    if (all.size() <= most_samples || all[i] > all[kept.back()] * std::exp(step)) kept.push_back(i);
  }
  const Array s = take(all, kept);
  Array g = take(values, kept);
  const double delay = impulses.empty() ? leading_delay(s, g) : 0;
  // Beyond where g underflows, the samples say nothing.
  const Array told = delay > 0 ? Array((g.abs() > 1e-250).cast<double>()) : 1 + 0 * s;
  g *= (delay * s).min(600.0).exp() * told;
  const double last = t.size() ? t.maxCoeff() : 0;
  // A pole to the right of the samples must not grow by much before the last time.
  PoleProblem problem{s,
                      g,
                      told / rounding_shape(s, g),
                      {},
                      {},
                      impulse_columns(impulses, s, 2),
                      std::max(s[0], std::min(3 / (last + 1e-300), 0.1))};
  std::optional<PoleLadder> ladder;
  std::size_t order = 0;
  for (int pass = 0; pass < 2; ++pass) {
    problem.y = problem.weights * g;
    order = climb_to_plateau(ladder.emplace(problem), executor);
    // Printed or cancelling digits have another shape, which the residual shows.
    const PoleFit& fit = ladder->fits[order];
    const Array local = moving_mean(fit.residual.array().square(), 21).sqrt() / fit.level();
    if (pass || fit.level() > 1e-7 || s.size() < 60 || !(local.maxCoeff() > 8 * local.minCoeff()))
      break;
    problem.weights /= local.max(1e-16 / fit.level()).max(1e-4);
  }
  const PoleFit& fit = ladder->fits[order];
  if (order == 0) return {};

  const Array age = (t - delay).max(0.0), started = (t >= delay).cast<double>();
  const auto doubt = [&](const Array& times) -> Array {
    const Array f = fit.values(times);
    Array most = ladder->remainder(order, times);
    if (order + 1 < ladder->fits.size())
      most = most.max((ladder->fits[order + 1].values(times) - f).abs() / 2);
    // The first order overshoots by far where poles can trade places.
    return most.max(ladder->deviation(order, times).min(most + std::sqrt(fit.level()) * f.abs()));
  };
  const auto curve = [&](const Array& x) -> Array {
    return (-delay * x).max(-700.0).exp() * fit.transform(x) +
           product(impulse_columns(impulses, x, 2), fit.coefficients).array();
  };
  ExactFit found{
      started * fit.values(age),
      started * lasting_error(doubt, age, lowest).max(ladder->unconverged(order, age, lowest)),
      curve(nodes), fit.poles, to_std(fit.coefficients.head(impulses.size()))};
  // The delay is not exact either.
  const Array at_start = ((t - delay).abs() < 1e-4 * delay).cast<double>();
  found.deviation += 1e-15 * found.f.abs() + at_start * std::abs(fit.values(Array::Zero(1))[0]);
  if (!(found.f + found.deviation).allFinite()) return {};
  return found;
}

std::optional<ExponentialSum> fit_exponentials(const Values& s, const Values& g, const Values& t,
                                               Executor& executor) {
  const double unit = s.back(), size = view(g).cwiseAbs().maxCoeff();
  const Array x = view(s) / unit;
  const auto exact = fit_exact(x, view(g) / size, {}, unit * view(t), x, executor);
  if (!exact) return {};
  Poles poles = exact->poles;
  for (auto& pole : poles) pole *= unit;
  return ExponentialSum{to_std(size * unit * exact->f), to_std(size * unit * exact->deviation),
                        to_std(size * exact->curve), std::move(poles)};
}

std::vector<RationalFit> fit_rational(const Values& s, const Values& y, const Values& weights,
                                      Executor& executor) {
  const Matrix line = beside(Vector::Ones(Index(s.size())), view(s));
  PoleLadder ladder(
      {view(s), view(y), view(weights), {}, view(weights).cwiseProduct(view(y)), line, 0});
  const std::size_t best = climb_to_plateau(ladder, executor);
  std::vector<RationalFit> found;
  for (std::size_t order = best; order < std::min(best + 2, ladder.fits.size()); ++order) {
    const PoleFit& fit = ladder.fits[order];
    auto [poles, residues] = with_conjugates(fit.poles, fit.residues.data());
    found.push_back({to_std(fit.coefficients), std::move(poles), std::move(residues), fit.level()});
  }
  return found;
}

}  // namespace unlaplace::detail
