// The first echoes of a train, which imperfect pulses make stray, and alternate.
#include "noise/term.hpp"

namespace unlaplace::detail {
namespace {

// Each echo has an error of its own, which after the second falls like a power of its number; the
// second parameter is the logarithm of that power. Odd and even ones also differ, over a number of
// echoes whose logarithm is the third. Alternation alone would leave the error that the first
// echoes share to be taken for a fast decay, and so would a steeper power.
struct UnsteadyEchoes : NoiseTerm {
  UnsteadyEchoes() : NoiseTerm(candidate("noise_unsteady", -4.5)) {}

  bool applies(const NoiseSetting& setting) const override {
    return setting.recording == Recording::echoes && !setting.many_decades;
  }

  Range range(const NoiseContext& context) const override {
    const double longest = std::log(context.span()) + 1;
    return {
        3, {0, -0.3, -1.5}, {20, 0.7, longest}, {{3, 0, 1}, {3, 0.7, -1}, {0, 0.7, longest - 2}}};
  }

  double add(const Parameters& p, const NoiseContext& context,
             Covariance& covariance) const override {
    const Array& k = context.place;
    const double size = std::sqrt(std::exp(p[0]) * covariance.variance[0]);
    covariance.variance += square(size) * (-2 * std::exp(p[1]) * k.max(1.0).log()).exp();
    const Array sign = 1 - 2 * (k - 2 * (k / 2).floor());
    const Array fading = (-k / std::exp(p[2])).max(-100.0).exp();
    covariance.processes.push_back({size * sign * fading * context.signal, Array::Ones(k.size())});
    return size;
  }

  // An error much above a tenth of the signal is more likely a fast decay.
  double log_prior(const Parameters&, const NoiseContext&, double share) const override {
    return -2 * std::log1p(square(share / 0.12)) - 0.5 * square(share / 0.3);
  }

  std::string describe(const Parameters&, double share) const override {
    return format("unsteady first echoes, by %.2g%% of the signal", 100 * share);
  }
} const unsteady;

}  // namespace

const NoiseTerm& unsteady_echoes() { return unsteady; }

}  // namespace unlaplace::detail
