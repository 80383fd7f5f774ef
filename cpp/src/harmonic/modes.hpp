// The harmonic system in the 2-D DCT-II basis, where even and odd x-modes decouple.
// docs/architecture.md derives it, with the same symbols.
#pragma once

#include "harmonic/scheme.hpp"
#include "support/linalg.hpp"

namespace unlaplace::detail {

// One parity of x-modes. Its fields are row-major: m y-modes l, by h x-modes k.
//
// On y-mode l the stencil is M_l = (I - e e') diag(tau_l) + e b_l': diagonal, except that the
// one-sided row b_l replaces the component along e, the indicator of the two sides.
struct Modes {
  Modes(const Scheme& scheme, int parity, const Penalty& penalty);

  double tau(Index l, Index k) const { return bend[l] * d[k] + curvature[k]; }
  double b(Index l, Index k) const { return bend[l] * edge_d[k] + edge_curvature[k]; }
  double rho(Index l, Index k) const { return rho_y[l] + kept_y[l] * rho_x[l * rho_stride + k]; }

  // A's row [D1 / 2, D] is the reflected stencil's bottom row, less K times the bottom row of U.
  // These multiply each row of their argument by K and by its transpose.
  Matrix times_k(const Matrix& rows) const;
  Matrix times_k_transposed(const Matrix& rows) const;

  // Writes A'(B - AU) - (I - C_beta)^2 U to `out`, and returns |AU - B|^2.
  double gradient(const double* u, const Vector& data, double* out) const;

  // |(I - C_beta) U|^2.
  double penalty(const double* u) const;

  int parity;
  Index m, h, rho_stride;
  Vector e, d, curvature, edge_d, edge_curvature;  // by k
  Vector rho_x;                                    // by k, in one row or in one for each l
  Vector a;                                        // by l: the bottom row's indicator
  Vector bend, rho_y, kept_y;                      // by l
};

}  // namespace unlaplace::detail
