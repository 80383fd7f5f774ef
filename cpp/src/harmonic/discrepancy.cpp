// What Morozov's rule has to allow for in the harmonic method.

#include "harmonic/system.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {
namespace {

// The residual of exact samples levels off as beta falls, and the error of f is least near where it
// is this many times its last level.
constexpr double above_plateau = 2;

// The samples with most of their noise left out, and the size of that noise.
struct Smoothed {
  Vector g;
  double noise;
};

// Keeps the first k of the directions that decays span, where k minimises the squared misfit
// plus (2 noise)^2 k. The noise is the stated one, or what the samples show if that is more.
Smoothed smoothed(const Vector& g, double stated) {
  const Subspace space(Array::LinSpaced(g.size(), 0, 1), Model("decay", false));
  const Reduction reduction(space, Whitener());
  const double noise = std::max(stated, reduction.white_level(reduction.project(g)));
  Vector coordinates = space.project(g).coordinates;
  double gain = 0;  // from the directions since the last that was kept
  Index kept = 0;
  for (Index k = 0; k < coordinates.size(); ++k) {
    gain += square(coordinates[k]) - square(2 * noise);
    if (gain > 0) {
      gain = 0;
      kept = k + 1;
    }
  }
  coordinates.tail(coordinates.size() - kept).setZero();
  return {space.expand(coordinates), noise};
}

// The first step of a solve is enough for its residual.
double residual_at(const Scheme& scheme, double beta, const Vector& g, Executor& executor) {
  const SpectralSystem system(scheme, Penalty(scheme, beta), g.data(), executor);
  Vector x(system.size()), gradient(system.size());
  system.start(x.data(), executor);
  return system.gradient(x.data(), gradient.data(), executor);
}

}  // namespace

Discrepancy harmonic_discrepancy(const Scheme& scheme, const double* g, double noise,
                                 Executor& executor) {
  require(noise >= 0 && std::isfinite(noise), "noise must be finite and not negative");
  const double root = std::sqrt(double(scheme.n)), norm = VectorView(g, scheme.n).stableNorm();
  const auto relative = [&](double delta) { return delta < norm ? delta / norm : 1.0; };
  // Noise grows by about 1 / beta. The constants hold for a span of 7, and scale with it.
  const double unit = scheme.hx * (scheme.n - 1) / 7;
  // So does the scheme's own error, which falls as hx^4 until rounding takes over.
  const double least = 1e-5 * std::clamp(std::pow(28.0 / (scheme.n - 1), 4), 1e-2, 1.0);
  double delta = noise * root;
  const double lowest = unit * 1e-3 * std::max(relative(delta), least);
  if (delta < norm) {
    const Smoothed smooth = smoothed(VectorView(g, scheme.n) / norm, noise / norm);
    const double own = above_plateau * residual_at(scheme, lowest, smooth.g, executor);
    if (own > smooth.noise * root) delta = own * norm;
  }
  return {delta, double(scheme.n), unit * relative(delta), lowest};
}

}  // namespace unlaplace::detail
