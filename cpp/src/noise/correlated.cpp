// Noise that neighbouring samples share, as after a filter, or from a drifting baseline.
#include "noise/term.hpp"

namespace unlaplace::detail {
namespace {

// The second parameter is the logarithm of the correlation's length, in samples.
struct Correlated : NoiseTerm {
  Correlated() : NoiseTerm(candidate("noise_correlated", -4)) {}

  // A sweep takes each sample anew, and its errors are relative.
  bool applies(const NoiseSetting& setting) const override {
    return setting.recording != Recording::histogram && setting.recording != Recording::sweep &&
           !setting.stated;
  }
  bool is_smooth() const override { return true; }

  Range range(const NoiseContext& context) const override {
    const double count = double(context.place.size()), longest = std::log(context.span());
    const auto weakest = [&](double length) {
      return Parameters{std::log(4 / std::sqrt(count * length)) + 6 * length / count,
                        std::log(length)};
    };
    return {2, {-7, -0.7}, {12, longest}, {weakest(1.5), weakest(1 + count / 20)}};
  }

  double add(const Parameters& p, const NoiseContext& context,
             Covariance& covariance) const override {
    const Array gain = (std::exp(p[0]) * covariance.variance).sqrt();
    covariance.processes.push_back({gain, context.forgetting(context.place, std::exp(p[1]))});
    return gain.maxCoeff();
  }

  // A filter's noise may have any size, but its memory is short.
  double log_prior(const Parameters& p, const NoiseContext& context, double share) const override {
    return -0.5 * square(share / usual_drift *
                         std::min(square(10 * (std::exp(p[1]) - 0.4) / context.span()), 1.0));
  }

  std::string describe(const Parameters& p, double) const override {
    return format("correlated, by %.2f between neighbours and over %.0f samples",
                  std::exp(-std::exp(-p[1])) / (1 + std::exp(-p[0])), std::ceil(std::exp(p[1])));
  }
} const correlated;

}  // namespace

const NoiseTerm& correlated_noise() { return correlated; }

}  // namespace unlaplace::detail
