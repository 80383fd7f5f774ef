#pragma once

#include "pool/prior.hpp"

namespace unlaplace::detail {

// A few directions that hold any signal of the model, in coordinates where this noise is white for
// the batch's typical signal.
class SignalBasis {
 public:
  SignalBasis(const BinSetup& setup, const PoolPrior& prior, const PoolNoise& noise);

  // Those that a row could show, whose signal has this norm over its noise. 0 asks for all.
  Matrix leading(double brightness) const;
  Vector whitened(const Array& values) const { return whiten_(weights * values); }

  Array weights;  // as far as the variance follows the signal

 private:
  Whitener whiten_;
  LeftSingular directions_;  // each with the size that it has in a usual signal of norm 1
};

}  // namespace unlaplace::detail
