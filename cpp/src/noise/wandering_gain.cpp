// A gain that drifts slowly, so that the error is a smooth multiple of the signal.
#include "noise/term.hpp"

namespace unlaplace::detail {
namespace {

// The second parameter is the logarithm of the drift's length, over that of the measurement. Slow
// drift looks like signal, so the data cannot rule it out, and the prior has to expect it.
struct WanderingGain : NoiseTerm {
  WanderingGain() : NoiseTerm(candidate("noise_wandering", -2.5)) {}

  static constexpr double usual_length = -1.2, length_spread = 1;

  bool applies(const NoiseSetting& setting) const override {
    return setting.recording != Recording::histogram && !setting.stated;
  }

  bool is_smooth() const override { return true; }

  Range range(const NoiseContext& context) const override {
    const double weakest = std::log(200 / (context.signal.square().sum() + 20));
    return {2, {weakest - 1, -5}, {16, 1}, {{weakest, usual_length}}};
  }

  double add(const Parameters& p, const NoiseContext& context,
             Covariance& covariance) const override {
    Index top;
    context.signal.abs().maxCoeff(&top);
    const double size = std::sqrt(std::exp(p[0]) * covariance.variance[top]);
    covariance.processes.push_back(
        {size * context.signal,
         context.forgetting(context.place, context.span() * std::exp(p[1]))});
    return size;
  }

  double log_prior(const Parameters& p, const NoiseContext&, double share) const override {
    return -0.5 * square((p[1] - usual_length) / length_spread) - 0.5 * square(share / usual_drift);
  }

  std::string describe(const Parameters&, double share) const override {
    return format("correlated, as from a gain that wanders by %.2g%%", 100 * share);
  }
} const wandering;

}  // namespace

const NoiseTerm& wandering_gain() { return wandering; }

}  // namespace unlaplace::detail
