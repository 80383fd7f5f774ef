#include "harmonic/system.hpp"

#include "harmonic/inverse.hpp"

namespace unlaplace::detail {

struct SpectralSystem::Half {
  Half(const Scheme& scheme, int parity, const Penalty& penalty, const Vector& coefficients)
      : modes(scheme, parity, penalty),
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

SpectralSystem::SpectralSystem(const Scheme& scheme, const Penalty& penalty, const double* g,
                               Executor& executor)
    : scheme_(scheme) {
  Vector coefficients = VectorView(g, scheme.n);
  cosine_transform(coefficients.data(), 1, scheme.n, Direction::forward, executor);
  for (int parity : {0, 1}) {
    halves_[parity] = std::make_unique<Half>(scheme, parity, penalty, coefficients);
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

double SpectralSystem::penalty(const double* x, Executor& executor) const {
  double squares[2];
  for_each_half(executor, [&](const Half& half) {
    squares[half.modes.parity] = half.modes.penalty(x + half.offset);
  });
  return std::sqrt(squares[0] + squares[1]);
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

void SpectralSystem::invert_on_grid(const double* field, double* out, Executor& executor) const {
  const Index n = scheme_.n, m = scheme_.m;
  Vector bottom = VectorView(field, n), x(size());
  std::fill_n(out, n, 0.0);
  std::copy(field + n, field + size(), out + n);
  cosine_transform(bottom.data(), 1, n, Direction::forward, executor);
  cosine_transform(out, m, n, Direction::forward, executor);
  for_each_half(executor, [&](const Half& half) {
    const auto own = Eigen::seqN(half.modes.parity, half.modes.h, 2);
    const RowMatrix rhs = Eigen::Map<const RowMatrix>(out, m, n)(Eigen::seqN(0, m), own);
    half.inverse.solve(rhs.data(), bottom(own), x.data() + half.offset);
  });
  to_grid(x.data(), out, executor);
}

Refinement::Verdict Refinement::judge(double correction) {
  if (correction <= 1e-7) return Verdict::converged;
  const bool shrinking = correction < 0.5 * previous_;
  previous_ = correction;
  if (shrinking) return Verdict::go_on;
  return correction <= 5e-4 ? Verdict::converged : Verdict::failed;  // rounding has the last word
}

}  // namespace unlaplace::detail
