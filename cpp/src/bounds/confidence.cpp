#include "bounds/confidence.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// In standard deviations: the least signal that earns a direction its place. Each one widens the
// ellipsoid in all the others.
TUNED(faintest_direction, 1);

// Few samples must leave some to tell the noise. This weighs the quantile against what leaks.
Index directions_for(const Array& strengths, const Whitened& samples) {
  constexpr double enough = 6;  // degrees of freedom
  Index count = std::max<Index>((strengths > faintest_direction).count(), 1);
  const auto cost = [&](Index kept) -> double {
    const double dof = samples.count - double(kept);
    if (dof < 1) return INFINITY;
    const double leak = strengths.tail(strengths.size() - kept).square().sum();
    return squares_quantile(0.95, double(kept), dof) * (1 + leak / dof);
  };
  while (samples.known_from == 0 && count > 1 && samples.count - double(count) < enough &&
         cost(count - 1) < cost(count))
    --count;
  return count;
}

}  // namespace

void require_level(double level) {
  if (!(level > 0 && level < 1))
    throw std::invalid_argument(format("`level` must lie between 0 and 1, but is %g", level));
}

Confidence::Confidence(const Whitened& samples, const Matrix& signals) {
  constexpr double contradicted = 0.01;  // a chance, below which a known noise gives way
  const double largest = column_norms(signals).maxCoeff();
  const auto [vectors, strengths] = left_singular(signals, std::min(0.1, largest / 2));
  require(strengths.size() > 0, "the samples see none of the bins");
  rows_ = vectors.leftCols(directions_for(strengths, samples)).transpose();
  y = product(rows_, samples.coordinates);
  const double rest =
      (samples.coordinates - product(rows_.transpose(), y)).squaredNorm() + samples.leftover;
  dof = samples.count - double(size());
  double variance = rest / dof;
  if (samples.known_from > 0 &&
      !(dof >= 1 && rest > squares_quantile(1 - contradicted, dof, samples.known_from))) {
    variance = 1;
    dof = samples.known_from;
  }
  require(dof >= 1, "there are too few samples to tell the noise; state it with `noise`");
  const double level = std::max(std::sqrt(variance), samples.least_level);
  rows_ /= level;
  y /= level;
}

bool Confidence::misfits(double least_squares) const { return least_squares > limit(0.999); }

double Confidence::limit(double level, double least_squares, Index parameters) const {
  const double free = std::max(double(size() - parameters), 3.0);
  const double variance = misfits(least_squares) ? least_squares / free : 1;
  return std::max(variance * limit(level),
                  least_squares + variance * squares_quantile(level, 1, dof));
}

}  // namespace unlaplace::detail
