// Errors that last for a stretch of ln t, as in a master curve that was joined from short pieces.
#include "noise/term.hpp"

namespace unlaplace::detail {
namespace {

// The second parameter is the logarithm of that stretch. The third is the power of the signal that
// the error follows.
struct JoinedCurves : NoiseTerm {
  JoinedCurves() : NoiseTerm(candidate("noise_joined", -5)) {}

  bool applies(const NoiseSetting& setting) const override {
    return setting.many_decades && !setting.stated;
  }

  Range range(const NoiseContext&) const override {
    return {3, {-4, -1, 0}, {22, 2, 1}, {{0, 0.8, 0}, {5, 0.8, 0.5}}};
  }

  double add(const Parameters& p, const NoiseContext& context,
             Covariance& covariance) const override {
    const Array gain = std::exp(p[0] / 2) * (context.signal.abs() + 1e-6).pow(p[2]);
    covariance.processes.push_back({gain, context.forgetting(context.log_x, std::exp(p[1]))});
    return gain.maxCoeff();
  }

  // Each piece is shifted to within a few percent of its neighbour.
  double log_prior(const Parameters&, const NoiseContext&, double share) const override {
    return -0.5 * square(share / (2 * usual_drift));
  }
  bool is_smooth() const override { return true; }

  double mimics(const Parameters& p) const override { return std::exp(p[1]) / 2; }

  std::string describe(const Parameters& p, double share) const override {
    return format("correlated over %.2g decades, by %.2g%% of the signal",
                  std::exp(p[1]) / std::log(10.0), 100 * share);
  }
} const joined;

}  // namespace

const NoiseTerm& joined_curves() { return joined; }

}  // namespace unlaplace::detail
