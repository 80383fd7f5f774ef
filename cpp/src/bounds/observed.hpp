// What one measurement or several say of a distribution, as a linear model with a noise of 1.
//
// Each is solved alone, which settles its noise, its theta and any linearisation. No prior enters
// after that: its fitted columns are free, and so is the gain of each but the first. Only theta is
// kept to where the model is linear in it, by one more coordinate.
#pragma once

#include "bounds/confidence.hpp"
#include "bounds/grid.hpp"
#include "distribution/signal.hpp"
#include "joint/joint.hpp"

namespace unlaplace::detail {

// Amplitudes are on the scale of the first measurement, at the shared tau.
class Observed {
 public:
  // The estimate's `amplitudes` tell the gains.
  Observed(const std::vector<JointInput>& inputs, const Array& tau, const Array& amplitudes,
           Executor& executor);

  struct One {
    One(const JointInput& input, bool is_first, Executor& executor);

    const BinSetup& setup() const { return input->plan->setup(); }
    // In the coordinates of its own `samples`, at a gain of 1. A bin that it cannot see has zeros.
    Matrix respond(const Array& tau) const;
    Ceiling ceiling() const { return {samples.coordinates.norm(), alone.result.total}; }

    const JointInput* input;
    Solved alone;
    Whitened samples;
    Matrix kept;    // from its problem's coordinates, for amplitudes in the user's unit, to those
    Matrix others;  // a column for its limit if it has one, and then one for a total of its own
    Matrix rows;    // from those coordinates to its part of the stack, with its gain
    Index first_other = 0;  // the place of those columns among all the `others`
  };

  // In the coordinates of `confidence`.
  Matrix respond(const Array& tau) const { return confidence->of(stacked(tau)); }
  Matrix others() const { return confidence->of(others_); }

  std::vector<One> each;
  std::optional<Confidence> confidence;
  Ceiling ceiling;

 private:
  Whitened join(const Array& grid, const Array& tau, const Array& amplitudes);
  Matrix stacked(const Array& tau) const;

  Matrix others_;
};

}  // namespace unlaplace::detail
