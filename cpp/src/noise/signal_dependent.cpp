// Noise whose variance grows with the signal, or with its square.
#include "noise/term.hpp"

namespace unlaplace::detail {
namespace {

class SignalDependent : public NoiseTerm {
 public:
  SignalDependent(int power, const char* words)
      : NoiseTerm(candidate("noise_signal_dependent", -3.5)), power_(power), words_(words) {}

  bool applies(const NoiseSetting& setting) const override {
    return !setting.stated && (power_ == 2 || setting.recording != Recording::sweep);
  }

  Range range(const NoiseContext& context) const override {
    const Array shape = shape_of(context);
    const double weakest = std::log(3 / std::sqrt((shape - shape.mean()).square().sum() + 0.1));
    return {1, {weakest}, {24}, {{weakest}}};
  }

  double add(const Parameters& p, const NoiseContext& context,
             Covariance& covariance) const override {
    covariance.variance += std::exp(p[0]) * shape_of(context);
    return std::exp(p[0] / 2);
  }

  std::string describe(const Parameters&, double share) const override {
    return format(words_, 100 * share);
  }

 private:
  Array shape_of(const NoiseContext& context) const {
    return power_ == 1 ? Array(context.signal.abs()) : Array(context.signal.square());
  }

  int power_;
  const char* words_;
};

const SignalDependent poisson(1, "counting (Poisson), %.2g%% of the signal at its top");
const SignalDependent relative(2, "relative, %.2g%% of the signal");

}  // namespace

const NoiseTerm& counting_noise() { return poisson; }
const NoiseTerm& relative_noise() { return relative; }

}  // namespace unlaplace::detail
