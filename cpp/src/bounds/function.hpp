// The bounds of a mollified f, from samples of its Laplace transform.
//
// On the samples' scale the unknown is h(t) = exp(-shift t) f(t), and the mean of f around x is the
// integral of h(t) psi(t), with psi(t) = exp(shift t) mollifier(log10(t / x)) / (t ln 10).
#pragma once

#include "bounds/ball.hpp"
#include "bounds/curve.hpp"
#include "bounds/nonnegative.hpp"
#include "invert/signed.hpp"
#include "pipeline/signal.hpp"

namespace unlaplace::detail {

class BoundedFunction : public BoundedCurve {
 public:
  BoundedFunction(const SignedSetup& setup, const Signal& signal, std::optional<double> norm,
                  double level, Executor& executor);

  Mollified band(double width, const Values& x) const override;
  bool misfits() const { return noise.has_error() || (positive_ && positive_->misfits()); }

  NoiseChoice noise;

 private:
  // The signals of impulses at these times, each over its size at the sample x = `from`.
  Matrix respond(const Array& t, double from) const {
    return product(from_nodes_, decays(nodes_ - from, t.inverse()));
  }
  Array psi(const Array& t, double x, double width) const;
  Interval within_norm(double x, double width) const;

  double time_unit_, unit_, shift_;  // the first two take the user's t and h to that scale and back
  double first_;                     // the least sample point
  Array nodes_;
  Matrix from_nodes_;  // from a transform's values there, to coordinates with a noise of 1
  std::optional<BallSet> ball_;
  // The sizes of impulses on a grid, whose ends stand for all that lies beyond them.
  std::optional<NonNegativeSet> positive_;
  Array grid_;
};

}  // namespace unlaplace::detail
