#include "fields/rheology/rheology.hpp"

namespace unlaplace::detail {
namespace {

// Of the viscosity, or of the rate of creep: what may lie in modes that outlast the samples.
constexpr double most_unrelaxed = 0.1;

constexpr Code viscosity_bound{
    "viscosity_bound",
    "the data stop short of the terminal zone, so the zero-shear viscosity of %.4g is a lower "
    "bound. If the sample flows, measure %s",
    Subject::distribution};
constexpr Code viscosity_integral{
    "misfit_integral",
    "the fit has a far larger integral than the samples, as when G(t) oscillates. So the "
    "zero-shear viscosity of %.4g is the samples' own integral, and a lower bound",
    Subject::samples};
constexpr Code negative_modulus{
    "negative_modulus",
    "the equilibrium modulus of %.4g is negative, and a model made from it is unstable. Unless it "
    "is a baseline of the instrument, fit no offset",
    Subject::distribution};

constexpr double clear_area = 4;  // standard deviations

// The integral of samples from the first to each one, by the trapezoidal rule, and its variance.
struct RunningIntegral {
  RunningIntegral(const Array& t, const Array& y) : area(Array::Zero(t.size())), variance(area) {
    // A fit that fails takes the signal for noise. So the noise is judged by second differences.
    const Index inner = t.size() - 2;
    const Array bends = y.head(inner) - 2 * y.segment(1, inner) + y.tail(inner);
    const Array scatter = moving_mean(bends.square() / 6, std::min<Index>(17, inner));
    for (Index i = 1; i < t.size(); ++i) {
      const double step = t[i] - t[i - 1];
      area[i] = area[i - 1] + step * (y[i] + y[i - 1]) / 2;
      variance[i] = variance[i - 1] + square(step) * scatter[std::min(i, inner) - 1];
    }
    last_noise = std::sqrt(scatter[inner - 1]);
  }

  Array area, variance;
  double last_noise;  // of one of the last samples
};

// The last sample of the last octave whose area stands clear of the noise. Later ones only add to
// the noise. If there is no such octave, it is the very last.
Index end_of_signal(const Array& t, const RunningIntegral& sum) {
  for (Index end = t.size() - 1, start; end > 0; end = start) {
    for (start = end - 1; start > 0 && t[start] > t[end] / 2;) --start;
    const double area = sum.area[end] - sum.area[start];
    if (square(area / clear_area) > sum.variance[end] - sum.variance[start]) return end;
  }
  return t.size() - 1;
}

}  // namespace

Rheology::Shown Rheology::shown_by_members(const Measured& measured) {
  Shown most{not_available};
  for (const auto& [result, gain, tau_ratio] : measured.members) {
    most.value = std::fmax(most.value, result->zero_shear_viscosity / (gain * tau_ratio));
    most.refutes_fit |= has_warning(*result, viscosity_integral.name);
  }
  return most;
}

Rheology::Shown Rheology::shown(const Conclusion& conclusion) const {
  const Axis& axis = conclusion.setup.axis;
  Values times, values;
  for (Index i = 0; i < axis.size(); ++i) {
    if (std::isnan(conclusion.measured.samples[i])) continue;
    times.push_back(axis.unit * axis.x[i]);
    values.push_back(conclusion.measured.samples[i] - conclusion.result.offset);
  }
  if (Index(times.size()) < fewest_samples) return {};
  const Array t = view(times), tau = view(conclusion.setup.tau);
  const RunningIntegral sum(t, view(values));
  const Index last = t.size() - 1, end = end_of_signal(t, sum);
  const double fitted =
      (view(conclusion.result.amplitude).array() * tau * (seen(t[last] / tau) - seen(t[0] / tau)))
          .sum();
  // Sparse samples of a ringing look like noise. But no spectrum has a G(t) that is clearly
  // negative.
  const bool rings =
      view(values).minCoeff() + conclusion.result.offset < -2 * clear_area * sum.last_noise;
  const double by_chance = rings ? 0 : clear_area * std::sqrt(sum.variance[last]);
  const double excess = fitted - sum.area[last] - by_chance;
  // Before the first sample, G(t) is at least as high as there.
  return {std::max(t[0] * values[0] + sum.area[end], 0.0), std::sqrt(sum.variance[end]),
          excess > most_unrelaxed * conclusion.number("zero_shear_viscosity").value};
}

Quantities Rheology::quantities(const Forward& forward, Method) const {
  const Array tau = view(forward.tau), so_far = tau * seen(forward.presumed.window / tau);
  const WeightedSum whole{tau, 1}, shown{so_far, 1};
  Quantities all = last_changes(
      [&](double sooner) { return Array(1 - seen(forward.presumed.window / sooner / tau)); });
  all.push_back(linear_quantity(REPORTED(zero_shear_viscosity), {whole}));
  all.push_back(linear_quantity({"seen_viscosity"}, {shown}));
  return all;
}

void Rheology::conclude(const Conclusion& conclusion) const {
  Distribution& result = conclusion.result;
  const Estimate& whole = conclusion.number("zero_shear_viscosity");
  Estimate so_far = conclusion.number("seen_viscosity");
  const Shown most = conclusion.measured.members.empty() ? shown(conclusion)
                                                         : shown_by_members(conclusion.measured);
  const bool solid = std::fmin(result.offset_interval[0], result.offset) > 0;
  const bool is_bound = solid || most.refutes_fit || is_short(whole, so_far);
  if (so_far.value > most.value) {
    so_far.value = most.value;
    so_far.ends[0] = std::min(so_far.ends[0], std::max(most.value - 2 * most.deviation, 0.0));
  }
  report_viscosity(result, is_bound ? so_far : whole, is_bound);
  if (most.refutes_fit)
    conclusion.findings.emplace_back(viscosity_integral, so_far.value);
  else if (is_bound && result.offset == 0)  // whoever fits an equilibrium modulus expects no flow
    note_bound(conclusion);
  if (result.offset < 0) conclusion.findings.emplace_back(negative_modulus, result.offset);
  open_offset(conclusion, "equilibrium modulus", remedy());
}

bool Rheology::is_short(const Estimate& whole, const Estimate& seen) {
  return std::abs(whole.value - seen.value) >= most_unrelaxed * std::max(whole.value, seen.value);
}

void Rheology::report_viscosity(Distribution& result, Estimate viscosity, bool is_bound) {
  if (is_bound && !std::isnan(viscosity.ends[1])) viscosity.ends[1] = INFINITY;
  result.zero_shear_viscosity = viscosity.value;
  result.zero_shear_viscosity_interval = viscosity.ends;
}

void Rheology::note_bound(const Conclusion& conclusion) const {
  conclusion.findings.emplace_back(viscosity_bound, conclusion.result.zero_shear_viscosity,
                                   remedy());
}

Forward relaxation_forward(const Request& request) {
  Forward forward =
      exponential_forward(request, std::make_shared<Model>("decay", request.options.offset));
  forward.field = std::make_shared<Rheology>();
  forward.presumed.moment = Moment::viscosity;
  forward.presumed.window = forward.axis.unit;
  return forward;
}

}  // namespace unlaplace::detail
