#include "pipeline/noise.hpp"

namespace unlaplace::detail {
namespace {

// Whether they are whole numbers whose variance is about their mean, from second differences.
bool look_counted(const Samples& samples) {
  const Array y = samples.unit * samples.values;
  const Index count = y.size() - 2;
  if (y.minCoeff() < 0 || y.maxCoeff() > 1e12 || (y - y.round()).abs().maxCoeff() > 1e-3)
    return false;
  const Array middle = y.segment(1, count), sides = y.head(count) + y.tail(count);
  const Array scores = (sides - 2 * middle).square() / (2 * (sides + middle));
  const Array bright = take(scores, finite_places((sides + middle > 8).select(scores, NAN)));
  constexpr double usual = 0.455;  // the median of chi-squared
  return bright.size() > 10 && std::abs(std::log(median(bright) / usual)) < std::log(2.5);
}

}  // namespace

std::vector<NoiseChoice> propose_noise(const Reduction& stated, const SignalPriors& priors,
                                       Samples& samples, NoiseKind kind, double precision,
                                       Executor& executor) {
  constexpr Index fewest = 12;  // samples; fewer cannot tell one noise from another
  const Projected data(stated, samples);
  const bool exact =
      data.level < precision * data.coordinates.tail(stated.rank()).norm() || data.level < 1e-11;
  if (exact || stated.whitener().is_dense() ||
      (samples.size() < fewest && kind == NoiseKind::automatic))
    return {NoiseChoice()};

  const bool shaped = samples.level || samples.weights.size();
  Vector dithered = samples.values;
  double deviation = 0;
  if (!shaped && kind != NoiseKind::white) {
    const Dither added = dither(stated.space(), samples.values, to_bits(data.level, coarse_bits));
    dithered += added.noise;
    deviation = added.deviation;
  }
  // On a grid that no change of unit moves, and far finer than the noise.
  const double grain = std::exp2(std::floor(std::log2(data.level)) - 18);
  const Vector values = grain * (dithered.array() / grain).rint();
  auto choices = choose_noise(
      {stated.space(), priors, values, stated.whitener().sigma(samples.size()).square(),
       to_bits(data.level, coarse_bits), shaped, kind, look_counted(samples)},
      executor);
  // White noise needs no floor, but models are compared on the same samples.
  if (choices.size() > 1 || choices[0].is_modelled()) {
    samples.values = std::move(dithered);
    samples.dither = deviation;
  }
  return choices;
}

}  // namespace unlaplace::detail
