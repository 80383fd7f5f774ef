// The problem of a signed f, prepared in three steps: for the axes, for the samples that are used,
// and for their noise.
#pragma once

#include <unlaplace/invert.hpp>

#include "forward/laplace.hpp"
#include "logtime/signed.hpp"
#include "noise/choose.hpp"
#include "priors/signed.hpp"

namespace unlaplace::detail {

struct SignedSetup : LaplaceAxis {
  SignedSetup(const Values& s, const std::optional<Values>& t, const InvertOptions& options);

  Method method;
  double order;
  bool nonneg;
  Values t;
  Array scaled_t, to_f;
};

struct SignedSpace {
  using Setup = SignedSetup;
  SignedSpace(const SignedSetup& setup, std::vector<Index> used);

  // A transform at every point of the axis, from its values at the nodes. Between the samples that
  // are used it is interpolated, and beyond them it is not available.
  Vector fit(const Vector& curve) const;

  const SignedSetup& setup;
  std::vector<Index> used;
  Subspace subspace;
  SignalPriors noise_priors;
};

struct SignedProblem {
  using Space = SignedSpace;
  SignedProblem(std::shared_ptr<const SignedSpace> space, Whitener whitener);

  std::shared_ptr<const SignedSpace> space;
  Reduction reduction;
  std::optional<SignedAuto> automatic;
  std::optional<SignedLogTime> logtime;
};

}  // namespace unlaplace::detail
