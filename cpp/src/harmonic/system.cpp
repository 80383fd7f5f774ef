#include "harmonic/system.hpp"

#include "harmonic/inverse.hpp"

namespace unlaplace::detail {

struct SpectralSystem::Half {
  Half(const Scheme& scheme, int parity, double beta, const Vector& coefficients)
      : modes(scheme, parity, beta),
        inverse(modes),
        data(coefficients(Eigen::seqN(parity, modes.h, 2))),
        offset(parity * scheme.m * (scheme.n - modes.h)) {}

  Modes modes;
  Inverse inverse;
  Vector data;
  Index offset;
};

template <class Task>
void SpectralSystem::for_each_half(Executor& executor, Task task) const {
  executor.run(2, double(size()), [&](Index parity) { task(*halves_[parity]); });
}

SpectralSystem::SpectralSystem(const Scheme& scheme, double beta, const double* g,
                               Executor& executor)
    : scheme_(scheme) {
  require(beta > 0 && std::isfinite(beta), "beta must be positive and finite");
  Vector coefficients = VectorView(g, scheme.n);
  cosine_transform(coefficients.data(), 1, scheme.n, Direction::forward, executor);
  for (int parity : {0, 1}) {
    halves_[parity] = std::make_unique<Half>(scheme, parity, beta, coefficients);
  }
  const double cost = double(size()) + std::pow(double(scheme.n), 3) / 32;
  executor.run(4, cost,
               [&](Index task) { halves_[task % 2]->inverse.eliminate(int(task / 2), executor); });
  executor.run(2, cost, [&](Index parity) { halves_[parity]->inverse.factor(executor); });
}

SpectralSystem::~SpectralSystem() = default;

void SpectralSystem::start(double* out, Executor& executor) const {
  for_each_half(executor, [&](const Half& half) {
    half.inverse.solve(nullptr, half.data, out + half.offset);
  });
}

double SpectralSystem::gradient(const double* x, double* out, Executor& executor) const {
  double squares[2];
  for_each_half(executor, [&](const Half& half) {
    squares[half.modes.parity] = half.modes.gradient(x + half.offset, half.data, out + half.offset);
  });
  return std::sqrt(squares[0] + squares[1]);
}

void SpectralSystem::normal(const double* x, double* out, Executor& executor) const {
  for_each_half(executor, [&](const Half& half) {
    half.modes.gradient(x + half.offset, Vector::Zero(half.modes.h), out + half.offset);
    Eigen::Map<Vector>(out + half.offset, half.modes.m * half.modes.h) *= -1;
  });
}

void SpectralSystem::precondition(const double* x, double* out, Executor& executor) const {
  for_each_half(executor, [&](const Half& half) {
    half.inverse.solve(x + half.offset, Vector::Zero(half.modes.h), out + half.offset);
  });
}

void SpectralSystem::to_grid(const double* x, double* out, Executor& executor) const {
  const Index n = scheme_.n, m = scheme_.m, parts = std::min<Index>(executor.workers(), m);
  executor.run(parts, double(size()) / 4, [&](Index part) {
    for (Index l = part * m / parts; l < (part + 1) * m / parts; ++l) {
      for (const auto& half : halves_) {
        const double* row = x + half->offset + l * half->modes.h;
        for (Index k = 0; k < half->modes.h; ++k) out[l * n + 2 * k + half->modes.parity] = row[k];
      }
    }
  });
  cosine_transform(out, m, n, Direction::inverse, executor);
}

Refinement::Verdict Refinement::judge(double correction) {
  if (correction <= 1e-7) return Verdict::converged;
  const bool shrinking = correction < 0.5 * previous_;
  previous_ = correction;
  if (shrinking) return Verdict::go_on;
  return correction <= 5e-4 ? Verdict::converged : Verdict::failed;  // rounding has the last word
}

Discrepancy harmonic_discrepancy(const Scheme& scheme, const double* g, double noise) {
  const double delta = noise * std::sqrt(double(scheme.n));
  const double norm = VectorView(g, scheme.n).stableNorm();
  const double level = delta < norm ? delta / norm : 1.0;
  // Noise grows by about 1 / beta. The constants hold for a span of 7, and scale with it.
  const double unit = scheme.hx * (scheme.n - 1) / 7;
  // So does the scheme's own error, which is that of a noise level of 1e-5 on the paper's grid.
  const double own = 1e-5 * std::clamp(std::pow(28.0 / (scheme.n - 1), 4), 1e-2, 1.0);
  return {delta, double(scheme.n), unit * std::max(level, 1e-2 * own),
          unit * 1e-3 * std::max(level, own)};
}

}  // namespace unlaplace::detail
