// The spectral preconditioner: the inverse of the normal matrix on one parity, exact but for
// rounding. docs/architecture.md derives it, with the same symbols.
#pragma once

#include "harmonic/modes.hpp"

namespace unlaplace::detail {

// LU with partial pivoting. Unlike Eigen's, it can be interrupted: it may run for seconds.
class Lu {
 public:
  Lu() = default;
  Lu(Matrix matrix, Executor& executor);

  Vector solve(Vector rhs) const;

 private:
  void factor(Index first, Index count, Executor& executor);
  void swap_rows(Index first_pivot, Index pivots, Index first_column, Index columns);

  Matrix factors_;
  std::vector<Index> pivots_;
};

class Inverse {
 public:
  explicit Inverse(const Modes& modes) : modes_(modes), pivots_(modes.m) {}

  // Set-up: eliminate the even (0) and odd (1) y-modes, in any order or at once; then factor.
  void eliminate(int y_parity, Executor& executor);
  void factor(Executor& executor);

  // Solves N u = A'B + rhs, where B holds `data`. A null `rhs` is zero.
  void solve(const double* rhs, const Vector& data, double* u) const;

 private:
  // The block [[yy, y_mu], [y_mu, -mu_mu]] of one y-mode's unknowns (y, mu).
  struct Pivot {
    double yy, y_mu, mu_mu;
    bool kept;  // too near singular to eliminate, so it stays in the dense system

    std::array<double, 2> solve(double on_y, double on_mu) const {
      const double scale = 1 / (yy * mu_mu + y_mu * y_mu);
      return {(mu_mu * on_y + y_mu * on_mu) * scale, (y_mu * on_y - yy * on_mu) * scale};
    }
  };

  // One y-mode's quadratic form in (f, q), and how y and mu couple to (f, q).
  struct Form {
    explicit Form(Index h) : ff(h), fq(h), qq(h), with_y(2 * h), with_mu(2 * h) {}
    void fill(const Modes& modes, Index l);
    Vector ff, fq, qq, with_y, with_mu;
  };

  // Where each group of unknowns starts in the dense system. The free top row starts at 0.
  Index bottom() const { return modes_.h; }
  Index multiplier() const { return 2 * modes_.h; }
  Index mean() const { return 3 * modes_.h; }
  Index mean_residual() const { return mean() + 1; }
  Index kept_pair(Index i) const { return mean() + 2 + 2 * i; }

  Matrix dense_system();

  const Modes& modes_;
  std::vector<Pivot> pivots_;
  std::array<Matrix, 2> sums_;  // of the eliminated forms, by y-parity; lower triangles
  std::vector<Index> kept_;
  Vector scale_;
  Lu lu_;
};

}  // namespace unlaplace::detail
