// All that a field of measurement does in its own way, around the shared solver:
//
//     samples -> leave_out, clipped -> estimate -> a Source -> finish: quantities, conclude
//
// The defaults are those of a plain decay. A field's presumptions are data: see forward.hpp.
#pragma once

#include "distribution/estimates.hpp"
#include "pipeline/batch.hpp"

#include <string_view>

namespace unlaplace::detail {

// One signal on its way to an estimate.
struct Task {
  const BinSetup& setup;
  const Signal& signal;
  Samples& samples;
  const Array& screened;  // by sorted sample, in the user's unit, and NaN where it is not used
  RecentProblems<BinProblem>& recent;
  Executor& executor;
};

// A term that the model lacks and an instrument may add, with what to tell the user if it shows.
struct Suspect {
  Vector column;
  const Code *if_positive, *if_negative;  // null for a sign that it cannot have
  double odds = 1;                        // a priori, against an offset
};

// A result that has its numbers, for a field to complete and to check.
struct Conclusion {
  // That of one of the field's own quantities.
  const Estimate& number(std::string_view name) const;

  const BinSetup& setup;
  const BinnedDraws* draws;              // if its source has any
  const std::vector<Estimate>& numbers;  // of the field's own quantities
  Distribution& result;
  Findings& findings;
  const Measured& measured;
};

class Field {
 public:
  virtual ~Field() = default;

  // Puts NaN in the sorted samples that its model does not describe, such as dead channels.
  virtual void leave_out(Array& /*y*/) const {}
  // Those of the samples that are left which an amplifier or a counter held at its limit.
  virtual Stretch clipped(const Model& model, const Vector& values) const;
  virtual BinEstimate estimate(const Task& task) const;
  // A first guess of the model's parameter, from the screened samples.
  virtual double guess(const Array& /*y*/) const { return 0; }
  // What these samples lead one to expect, beyond the usual prior.
  virtual Expectations expect(const SharedBinProblem& /*stated*/, const Samples& /*samples*/,
                              const NoiseChoice& /*noise*/) const {
    return {};
  }
  // At the samples x, where the signal is about `fit`; the likeliest first.
  virtual std::vector<Suspect> suspects(const Forward& forward, const Array& x,
                                        const Array& fit) const;
  virtual Quantities quantities(const Forward& /*forward*/, Method /*method*/) const { return {}; }
  virtual void conclude(const Conclusion& /*conclusion*/) const {}
  // The size of the model's limit in a result, whose components give this signal.
  virtual double limit_of(const Forward& /*forward*/, const Distribution& /*result*/,
                          const Array& /*signal*/) const {
    return 0;
  }
};

// Components that are too fast for the bins, and yet last for several samples, since those start
// late.
std::vector<Suspect> late_starts(const Model& model, const Array& x);

// From the first sample that ties for the top to the last, if the signal then falls at once.
Stretch flat_top(const Vector& values);

inline constexpr Code sloping_background{
    "misfit_slope", MISFIT
    "It looks like a sloping background: subtract that, or cut the tail short with `window`"};

}  // namespace unlaplace::detail
