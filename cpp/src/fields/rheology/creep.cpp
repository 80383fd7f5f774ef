// Creep compliance: J(t) = J0 + sum of J_k (1 - exp(-t / tau_k)) + t / viscosity.
#include "fields/rheology/rheology.hpp"

namespace unlaplace::detail {
namespace {

// Steady flow is the limit of ever slower components. A method that weighs no limit gets it as a
// free column.
struct Creep : Model {
  explicit Creep(bool weighed) : Model("creep", true), weighed(weighed) { rises = true; }

  Matrix components(const Array& x, const Array& times) const override {
    return 1 - decays(x, times).array();
  }
  Matrix columns(const Array& x) const override {
    return weighed ? Model::columns(x) : beside(Model::columns(x), x);
  }
  Vector limit(const Array& x) const override { return weighed ? Vector(x) : Vector(); }
  Layout layout(const Array& x) const override {
    return {Recording::sequence, x.max(1e-300).log()};
  }

  bool weighed;
};

// The viscosity is 1 over the flow, or short of the terminal zone, 1 over the last slope of J(t).
struct CreepTests : Rheology {
  BinEstimate estimate(const Task& task) const override {
    BinEstimate found = Field::estimate(task);
    if (!found.drawn())
      found.states.limits = found.unit / task.setup.axis.unit * found.coefficients(1, 0);
    return found;
  }

  std::vector<Suspect> suspects(const Forward& forward, const Array& x,
                                const Array&) const override {
    return late_starts(*forward.model, x);
  }

  Quantities quantities(const Forward& forward, Method) const override {
    const Array tau = view(forward.tau),
                slopes = (-forward.presumed.window / tau).max(-200.0).exp() / tau;
    const WeightedSum flow{{}, 1}, last_slope{slopes, 1};
    // Some draws have a slow retardation in place of the flow. Its slope is then taken for flow.
    const auto fluidity = [=](const States& all) {
      const Array slope = last_slope(all);
      Array found = (all.limits > slope / 2).select(all.limits, slope);
      found[0] = all.limits[0];
      return found;
    };
    Quantity viscosity = linear_quantity(REPORTED(zero_shear_viscosity), {flow, {}, true});
    viscosity.of = fluidity;  // until it is concluded
    const double first = forward.presumed.start;
    Quantities all =
        last_changes([&](double later) { return Array(-(-first * later / tau).expm1()); });
    all.push_back(viscosity);
    all.push_back(linear_quantity({"last_slope"}, {last_slope}));
    const double half = forward.presumed.window / 2;
    const WeightedSum mean_slope{-(-half / tau).max(-200.0).exp() * (-half / tau).expm1() / half,
                                 1};
    all.push_back(linear_quantity({"mean_slope"}, {mean_slope}));
    all.push_back(linear_quantity(REPORTED(flow), {flow}, {0, INFINITY}, false));
    return all;
  }

  void conclude(const Conclusion& conclusion) const override {
    const Estimate &fluidity = conclusion.number("zero_shear_viscosity"),
                   &last_slope = conclusion.number("last_slope");
    const bool is_bound = is_short(fluidity, last_slope) || fluidity.ends[0] == 0;
    auto [rate, ends] = is_bound ? last_slope : fluidity;
    // The spectrum may end more steeply than the prior's do. But J(t) is concave whatever its
    // shape, so the flow is at most its mean slope over the last octave.
    const Estimate& mean_slope = conclusion.number("mean_slope");
    if (!is_bound && mean_slope.ends[1] > ends[1]) ends[1] = mean_slope.ends[1];
    report_viscosity(conclusion.result, {1 / rate, {1 / ends[1], 1 / ends[0]}}, is_bound);
    if (is_bound) note_bound(conclusion);
    open_offset(conclusion, "instant compliance", "earlier");
  }

  double limit_of(const Forward& forward, const Distribution& result, const Array&) const override {
    return result.flow * forward.axis.unit;
  }
};

}  // namespace

Forward creep_forward(const Request& request) {
  Forward forward = exponential_forward(
      request, std::make_shared<Creep>(request.options.method == Method::automatic));
  forward.field = std::make_shared<CreepTests>();
  Presumptions& presumed = forward.presumed;
  presumed.spectrum = "retardation times";
  presumed.hidden_time = 0;  // a faster part belongs to the instant compliance
  presumed.window = forward.axis.unit;
  presumed.limit_time_power = -1;
  presumed.advice = {"Faster parts count as instant compliance",
                     "Only a longer test can tell it from flow"};
  return forward;
}

}  // namespace unlaplace::detail
