// Each measurement is first solved alone. That settles its noise, its parameters and any
// linearisation, and leaves a few coordinates that depend linearly on the shared amplitudes.
#pragma once

#include "joint/joint.hpp"
#include "pipeline/estimates.hpp"

namespace unlaplace::detail {

struct Member {
  // It throws if the signal cannot be solved.
  Member(const JointInput& input, const Values& tau, Executor& executor);

  // The coordinates of a unit amplitude at each shared tau, at a gain of 1.
  Matrix respond(const Array& tau) const;
  // What to multiply these amplitudes by so that their fit passes through the samples. It is 1
  // but for a correlogram, whose correlated noise leaves the size of the signal open.
  double closest_gain(const Vector& amplitudes) const;
  // Its fit and its offset, for these amplitudes and this size of its limit.
  Part part(const Vector& amplitudes, double limit) const;

  const JointInput* input;
  BinEstimate alone;
  double scale;   // from its components' sizes to amplitudes
  Vector y;       // with a noise of 1
  Matrix kernel;  // at the bins
  Matrix limit;   // a column if it shows one, whose size is then free
};

using Members = std::vector<const Member*>;

// The closest non-negative fit to all of these, each with its own gain.
struct SharedFit {
  explicit SharedFit(const Members& members);

  Array gains;
  Vector amplitudes, y;
  Matrix kernel;
  Matrix columns;  // each limit, and then the change with each gain but the first
  double squares;
};

// Those that disagree with most of the others.
std::vector<bool> dissenters(const Members& members, Executor& executor);

// How much more they differ than their noise explains, as a ratio of variances; 1 if by chance.
double disagreement(const Members& members, const SharedFit& shared);

}  // namespace unlaplace::detail
