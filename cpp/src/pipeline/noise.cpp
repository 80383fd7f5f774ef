#include "pipeline/noise.hpp"

#include "noise_fit/dither.hpp"

namespace unlaplace::detail {

std::vector<NoiseChoice> propose_noise(const Reduction& stated, const SignalPriors& priors,
                                       Samples& samples, NoiseKind kind, Recording recording,
                                       double precision, Executor& executor) {
  constexpr Index fewest = 12;  // samples; fewer cannot tell one noise from another
  const Projected data(stated, samples);
  const bool exact =
      data.level < precision * data.coordinates.tail(stated.rank()).norm() || data.level < 1e-11;
  if (exact || stated.whitener().is_dense() ||
      (samples.size() < fewest && kind == NoiseKind::automatic))
    return {NoiseChoice()};

  const bool shaped = samples.level || samples.weights.size();
  if (!shaped && kind != NoiseKind::white)
    samples.values += dither(stated.space(), samples.values, to_bits(data.level, coarse_bits));
  // On a grid that no change of unit moves, and far finer than the noise.
  const double grain = std::exp2(std::floor(std::log2(data.level)) - 18);
  const Vector values = grain * (samples.values.array() / grain).rint();
  return choose_noise(
      {stated.space(), priors, values, stated.whitener().sigma(samples.size()).square(),
       to_bits(data.level, coarse_bits), shaped, kind, recording},
      executor);
}

}  // namespace unlaplace::detail
