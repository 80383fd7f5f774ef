#include "pipeline/noise.hpp"

namespace unlaplace::detail {
namespace {

// A noise known from few samples may be too low. This widens it about as Student's t would.
CORRECTION(student_widening, 1.3, 0);
// The level that a smooth misfit calls for, over its size in each direction that it has.
CORRECTION(misfit_widening, 1, 0);

}  // namespace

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

Vector leading_coordinates(const Reduction& reduction, const Vector& values, const Projection& data,
                           double level) {
  const double size =
      (values.array() - double(reduction.space().constants()) * values.mean()).matrix().norm();
  Index rank = reduction.rank();
  while (rank > 1 && reduction.strength()[rank - 1] * (size + 30 * level) <= 1e-3 * level) --rank;
  return (1e3 / level * data.coordinates.tail(reduction.rank()).head(rank).array()).rint() / 1e3;
}

SettledLevel settle_level(const Reduction& reduction, const Samples& samples,
                          const NoiseChoice& choice, double precision,
                          const std::function<FitQuality(const Vector&, double)>& fit) {
  Projected data(reduction, samples);
  if (choice.is_modelled() && !data.stated) {
    data.level = choice.level;
    data.imaginary_level.reset();
  }
  const Array y = data.coordinates.tail(reduction.rank());
  const double count = reduction.samples();
  const double least = std::max(precision * y.matrix().norm(), 1e-12 * std::sqrt(count));
  double noise = data.level, level = 0, free = count - double((y.abs() > 3 * noise).count());
  bool stated = data.stated;
  FitQuality quality;
  double squares = 0;
  const auto fit_at = [&](double trial) {
    level = to_bits(std::max(trial, least), coarse_bits);
    const Vector leading = leading_coordinates(reduction, samples.values, data, level);
    const Index rank = leading.size();
    quality = fit(leading, level);
    const double rest = y.tail(y.size() - rank).square().sum() + data.leftover;
    quality.log_evidence -= 0.5 * rest / square(level) + count * std::log(level);
    squares = quality.squared_residual * square(level) + rest;
    free = count - quality.parameters;
  };
  for (int round = 0; round < 4; ++round) {
    fit_at(stated ? noise : noise * (1 + student_widening / std::max(free, 2.0)));
    if (free < 1.5) break;
    double found = std::sqrt(squares / free);
    if (data.imaginary_level) found = std::hypot(found, *data.imaginary_level) / std::sqrt(2.0);
    if (free < 4 && found < noise) break;  // too few to trust with good news
    if (stated && found < noise_ratio_limits(free).second * level) break;
    const bool settled =
        !stated && std::abs(std::log(std::max(found, least) / std::max(noise, least))) < 0.2;
    noise = found < least ? std::min(noise, found) : found;
    stated = false;
    if (settled) break;
  }

  SettledLevel settled{noise, level, quality.log_evidence + reduction.log_jacobian()};
  if (!stated && free >= 1.5) {  // as it would be at the best level
    const double ratio = std::max(squares / free, square(least)) / square(level);
    settled.log_evidence +=
        0.5 * (squares / square(level) * (1 - 1 / ratio) - free * std::log(ratio));
  }
  // What the fit leaves, beyond what any sum of decays leaves, lies in a few smooth directions.
  // If it is too much for noise, it is a fault of the model, and no number of samples averages it
  // away.
  const auto [free_squares, free_dof] = reduction.free_residual(data);
  const double directions = std::max(free - free_dof, 3.0),
               excess = (squares - free_squares) / directions;
  double variance = free_squares / free_dof, known_from = free_dof;
  if (data.stated && variance < square(noise_ratio_limits(free_dof).second * data.level)) {
    variance = std::max(variance, square(data.level));
    known_from = 1e3;
  }
  if (known_from >= 3 && choice.finest < 1 && excess > square(100 * least) &&
      exceeds_chance(excess / variance, directions, known_from)) {
    settled.misfit = true;
    if (const double wider = misfit_widening * std::sqrt(excess); wider > 1.2 * level) {
      fit_at(wider);
      settled.used = level;
      settled.widening_cost =
          std::max(settled.log_evidence - quality.log_evidence - reduction.log_jacobian(), 0.0);
    }
  }
  return settled;
}

}  // namespace unlaplace::detail
