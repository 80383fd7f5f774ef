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

}  // namespace

Quantities Rheology::quantities(const Forward& forward, Method) const {
  const Array tau = view(forward.tau), so_far = tau * seen(forward.presumed.window / tau);
  return {linear_quantity(REPORTED(zero_shear_viscosity), {{tau, 1}}),
          linear_quantity({"seen_viscosity"}, {{so_far, 1}})};
}

void Rheology::conclude(const Conclusion& conclusion) const {
  Distribution& result = conclusion.result;
  const Estimate &whole = conclusion.numbers[0], &so_far = conclusion.numbers[1];
  const bool solid = std::fmin(result.offset_interval[0], result.offset) > 0;
  const bool is_bound = solid || is_short(whole, so_far);
  report_viscosity(result, is_bound ? so_far : whole, is_bound);
  // Whoever fits an equilibrium modulus expects no flow.
  if (is_bound && result.offset == 0) note_bound(conclusion);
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
