#pragma once

#include "harmonic/scheme.hpp"
#include "support/morozov.hpp"

namespace unlaplace::detail {

// The normal equations N U = A'B for one beta, with N = A'A + (I - C_beta)^2.
//
// Everything happens on cosine coefficients, so A is never stored and only `to_grid` transforms
// a field. Such a vector has `size()` entries: the even x-modes, then the odd ones.
class SpectralSystem {
 public:
  SpectralSystem(const Scheme& scheme, const Penalty& penalty, const double* g, Executor& executor);
  ~SpectralSystem();

  Index size() const { return scheme_.n * scheme_.m; }

  // N^-1 A'B, formed without A'B, whose rounding N^-1 would amplify.
  void start(double* out, Executor& executor) const;
  // Writes A'(B - Ax) - (I - C_beta)^2 x, and returns |Ax - B|.
  double gradient(const double* x, double* out, Executor& executor) const;
  void normal(const double* x, double* out, Executor& executor) const;        // N x
  void precondition(const double* x, double* out, Executor& executor) const;  // N^-1 x
  double penalty(const double* x, Executor& executor) const;                  // |(I - C_beta) x|
  void to_grid(const double* x, double* out, Executor& executor) const;

  // N^-1 times a field on the grid. Its bottom row is taken as data, as in `start`.
  void invert_on_grid(const double* field, double* out, Executor& executor) const;

 private:
  struct Half;
  template <class Task>
  void for_each_half(Executor& executor, Task task) const;

  Scheme scheme_;
  std::unique_ptr<Half> halves_[2];
};

// Judges a solve by the size of its successive corrections, relative to the solution.
class Refinement {
 public:
  enum class Verdict { go_on, converged, failed };
  Verdict judge(double correction);

 private:
  double previous_ = 1e300;
};

// What Morozov's search needs to know of the harmonic method, for these n samples and Cauchy's
// kernel. Its delta is the noise's norm, or the scheme's own error where that is the larger, which
// takes one solve to measure.
Discrepancy harmonic_discrepancy(const Scheme& scheme, const double* g, double noise,
                                 Executor& executor);

}  // namespace unlaplace::detail
