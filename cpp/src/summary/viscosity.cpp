// The zero-shear viscosity: the sum of amplitude times tau for a modulus, and 1 / flow for creep.
#include "summary/posterior.hpp"

namespace unlaplace::detail {
namespace {

// Of the viscosity, or of the rate of creep: what may lie in modes that outlast the samples.
constexpr double most_unrelaxed = 0.1;

}  // namespace

// Short of the terminal zone, only what the samples have seen is reported: G'' / omega at the
// lowest frequency, the integral of G(t) so far, or 1 over the last slope of J(t).
void add_viscosity(Distribution& result, const BinnedDraws& draws, const Array& tau,
                   const Rheometry& rheometry, double limit, const Array& limits, double unit,
                   Notes& notes) {
  const bool creep = rheometry.test == Rheometry::creep, drawn = draws.weights.size();
  const Array elapsed = rheometry.longest / tau;
  const Array left = rheometry.test == Rheometry::sweep ? Array((1 + elapsed.square()).inverse())
                                                        : Array((-elapsed).max(-200.0).exp());
  const Matrix amplitudes = drawn ? Matrix(unit * draws.with_remainders()) : Matrix();
  const auto of_draws = [&](const Array& weights) {
    return drawn ? Array((limits + product(amplitudes.transpose(), weights).array()).max(0.0))
                 : Array();
  };
  const auto sum = [&](const Array& weights, const Array& values) {
    const double value = std::max(limit + view(result.amplitude).dot(weights.matrix()), 0.0);
    return std::pair(value, drawn ? interval(values, draws.weights, value) : no_interval);
  };
  const Array in_all = creep ? Array(0 * tau) : tau,
              so_far = creep ? Array(left / tau) : Array(tau * (1 - left));
  // Some draws have a slow retardation in place of the flow. Its slope is then taken for flow.
  const Array all = of_draws(in_all), some = of_draws(so_far);
  const auto whole = sum(in_all, creep ? Array((all > some / 2).select(all, some)) : all),
             seen = sum(so_far, some);
  const bool solid = !creep && (drawn ? result.offset_interval[0] : result.offset) > 0;
  const bool short_of_it =
      std::abs(whole.first - seen.first) >= most_unrelaxed * std::max(whole.first, seen.first) ||
      (creep && whole.second[0] == 0);
  auto [value, ends] = solid || short_of_it ? seen : whole;
  if (creep) value = 1 / value, ends = {1 / ends[1], 1 / ends[0]};
  if (drawn && (solid || short_of_it)) ends[1] = INFINITY;
  result.zero_shear_viscosity = value, result.zero_shear_viscosity_interval = ends;
  // Whoever fits an equilibrium modulus expects no flow.
  if (!short_of_it || (!creep && result.offset != 0)) return;
  notes.push_back(
      format("the data stop short of the terminal zone, so the zero-shear viscosity of %.4g is a "
             "lower bound. "
             "If the sample flows, measure %s",
             value, rheometry.test == Rheometry::sweep ? "at lower frequencies" : "for longer"));
}

}  // namespace unlaplace::detail
