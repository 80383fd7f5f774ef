#include "pipeline/level.hpp"

#include "summary/checks.hpp"

namespace unlaplace::detail {

Projected::Projected(const Reduction& reduction, const Samples& samples)
    : Projection(reduction.project(samples.values)),
      level(samples.level ? *samples.level : reduction.white_level(*this)),
      stated(samples.level) {
  if (stated || samples.imaginary.size() == 0) return;
  // An imaginary part that is empty, or far quieter, is no second look at the noise.
  const double other = reduction.white_level(reduction.project(samples.imaginary));
  if (other <= 0.2 * level) return;
  imaginary_level = other;
  level = std::hypot(level, other) / std::sqrt(2.0);
}

SettledLevel settle_level(const Reduction& reduction, const Samples& samples, double precision,
                          const std::function<FitQuality(const Vector&, double)>& fit) {
  const Projected data(reduction, samples);
  const Array y = data.coordinates.tail(reduction.rank());
  const double count = reduction.samples();
  const double least = std::max(precision * y.matrix().norm(), 1e-12 * std::sqrt(count));
  const double size =
      (samples.values.array() - double(reduction.space().constants()) * samples.values.mean())
          .matrix()
          .norm();
  double noise = data.level, level = 0, free = count - double((y.abs() > 3 * noise).count());
  bool stated = data.stated;
  for (int round = 0; round < 4; ++round) {
    // A noise known from few samples may be too low: widen it as Student's t would.
    level = to_bits(std::max(stated ? noise : noise * (1 + 1.3 / std::max(free, 2.0)), least),
                    coarse_bits);
    Index rank = y.size();
    while (rank > 1 && reduction.strength()[rank - 1] * (size + 30 * level) <= 1e-3 * level) --rank;
    const FitQuality quality = fit((1e3 / level * y.head(rank)).rint() / 1e3, level);

    free = count - quality.parameters;
    if (free < 1.5) break;
    const double squares = quality.squared_residual * square(level) +
                           y.tail(y.size() - rank).square().sum() + data.leftover;
    double found = std::sqrt(squares / free);
    if (data.imaginary_level) found = std::hypot(found, *data.imaginary_level) / std::sqrt(2.0);
    if (free < 4 && found < noise) break;  // too few to trust with good news
    if (stated && found < noise_ratio_limits(free).second * level) break;
    const bool settled =
        !stated && std::abs(std::log(std::max(found, least) / std::max(noise, least))) < 0.2;
    noise = found < least ? std::min(noise, found) : found, stated = false;
    if (settled) break;
  }
  return {noise, level};
}

}  // namespace unlaplace::detail
