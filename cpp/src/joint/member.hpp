// Each measurement is first solved alone. That settles its noise, its parameter and any
// linearisation, and leaves a few coordinates that depend linearly on the shared amplitudes.
#pragma once

#include "distribution/signal.hpp"
#include "joint/joint.hpp"

namespace unlaplace::detail {

class Member {
 public:
  // One of `count`. It throws if the signal cannot be solved.
  Member(const JointInput& input, Index count, Executor& executor);

  const BinSetup& setup() const { return input->plan->setup(); }
  // The coordinates of a unit amplitude at each of these shared times, at a gain of 1.
  Matrix respond(const Array& times) const;
  // The gain and the size of the limit that fit best with these amplitudes, a column for each. Each
  // column but the first is moved by a draw of its error.
  Matrix regress(const Matrix& amplitudes) const;
  // Its gain, its fit and its offset, for these amplitudes.
  Part part(const Vector& amplitudes) const;
  // Whether it has an offset that is free, and that adds to the amplitudes' signal.
  bool has_free_offset() const;
  // That offset for each column of amplitudes, at a gain of 1. Each but the first is a draw.
  Array offsets(const Matrix& amplitudes) const;
  // What it has alone.
  Part own_part() const;

  const JointInput* input;
  Solved alone;
  double to_time;  // from a shared time to one on its own axis
  Vector y;        // with a noise of 1
  Matrix kernel;   // at the bins
  Matrix limit;    // a column if it shows one, whose size is then free

 private:
  // Those of its problem, for a component of unit size at each of these shared times.
  Matrix coordinates(const Array& times) const;

  double scale_;  // from its components' sizes to amplitudes
  Matrix rows_;   // from the coordinates of its problem to its own
};

using Members = std::vector<const Member*>;

}  // namespace unlaplace::detail
