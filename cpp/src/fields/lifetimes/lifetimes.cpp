#include "fields/lifetimes/lifetimes.hpp"

namespace unlaplace::detail {
namespace {

// At 0 the interval of the mean by intensity does not allow for a background that is slow light.
CORRECTION(background_as_light, 1, 0);

constexpr Code earlier_pulses{
    "misfit_earlier_pulses", MISFIT
    "It looks like light from earlier pulses, or a sloping background: give the laser's `period`"};
constexpr Code delayed_rise{"misfit_rise", MISFIT
                            "It looks like a rise after the pulse, as from rotation in a polarised "
                            "channel or from a transfer of energy. No sum of decays has one: "
                            "measure at the magic angle, or start after the rise with `origin`"};
constexpr Code slow_lifetime{"misfit_slow", MISFIT
                             "It looks like a lifetime beyond the slowest bin: fit more of the "
                             "tail, or give a `tau` that reaches further"};

}  // namespace

Presumptions Lifetimes::presumptions(double period) {
  Presumptions presumed;
  presumed.moment = Moment::intensity;
  presumed.counts = presumed.common_doubt = presumed.fast_excitation = true;
  presumed.period = period;
  presumed.advice.fast = "It may also be scattered light, or a response that does not match";
  return presumed;
}

// Few counts tie by chance. Around a mean of n, each further tie has the odds 1 / sqrt(2 pi n), and
// each channel of the stretch could have been one or not.
Stretch Lifetimes::clipped(const Model&, const Vector& values) const {
  constexpr double false_alarm = 1e-4;
  const Stretch top = flat_top(values);
  if (!top.end) return {};
  Array sorted = values;
  std::sort(sorted.begin(), sorted.end());
  const Array gaps = sorted.tail(sorted.size() - 1) - sorted.head(sorted.size() - 1);
  const double most = values.maxCoeff(), photon = (gaps > 0).select(gaps, INFINITY).minCoeff();
  const double log_chance =
      double(top.end - top.first) * std::log(2.0) -
      double((sorted == most).count() - 1) / 2 * std::log(2 * pi * most / photon);
  return log_chance < std::log(false_alarm) ? top : Stretch();
}

std::vector<Suspect> Lifetimes::suspects(const Forward& forward, const Array& x,
                                         const Array& fit) const {
  std::vector<Suspect> all = Field::suspects(forward, x, fit);
  const Code* pulses = std::isinf(forward.presumed.period) ? &earlier_pulses : nullptr;
  if (pulses) all.back().if_negative = pulses;
  // What is left of the last pulse falls as the tail does.
  const Index last = x.size() - 1;
  const Array above = fit - 0.9 * fit[last];
  const double rate =
      8 * std::log(std::abs(above[last - last / 4] / above[last - last / 8]) + 1e-9);
  all.push_back({(-std::fmin(std::fmax(rate, 1.0), 30.0) * x).exp(), pulses, nullptr});
  // After its top, a power of the slowest component is a slower one.
  Array slowest = forward.model->components(x, Array::Constant(1, forward.tau.back()));
  Index top;
  slowest = (slowest / slowest.maxCoeff(&top)).max(0.0);
  for (double power : {0.7, 0.4, 0.15})
    all.push_back({(x > x[top]).select(slowest.pow(power), slowest), &slow_lifetime, nullptr});
  // A rise is a component of negative size, which is faster than the decay.
  for (double time :
       log_grid(forward.tau.front(), std::sqrt(forward.tau.front() * forward.tau.back()) * 2, 1))
    all.push_back({forward.model->components(x, Array::Constant(1, time)), nullptr, &delayed_rise});
  return all;
}

Quantities Lifetimes::quantities(const Forward& forward, Method) const {
  const Array tau = view(forward.tau);
  const Interval bins{forward.tau.front(), forward.tau.back()};
  const WeightedSum total{Array::Ones(tau.size())}, light{tau}, second_moment{tau * tau};
  return {linear_quantity(REPORTED(amplitude_mean), {light, total}, bins),
          linear_quantity(REPORTED(intensity_mean), {second_moment, light}, bins)};
}

// Under a period, the background could be light of the slowest bin. A pooled row, which has no
// draws, leaves that doubt to the sum of its batch.
void Lifetimes::conclude(const Conclusion& conclusion) const {
  Distribution& result = conclusion.result;
  const double period = conclusion.setup.presumed.period, slowest = conclusion.setup.tau.back();
  if (!(conclusion.draws && period < slowest && result.offset > 0)) return;
  const double light = result.amplitude_mean * result.total;
  const double level = background_as_light * result.offset * period;
  double& most = result.intensity_mean_interval[1];
  most = std::max(most, (light * result.intensity_mean + level * slowest) / (light + level));
}

}  // namespace unlaplace::detail
