// Runs a method on a distribution's problem, and reads its answer in the user's bins and unit.
#pragma once

#include "distribution/closest.hpp"
#include "distribution/finish.hpp"
#include "priors/distribution.hpp"

namespace unlaplace::detail {

inline constexpr double distribution_precision = 1e-7;  // of the candidates, relative to the signal

// What either method makes of one linear problem.
struct BinEstimate : Source {
  void add_bins(Distribution& result) const override;
  Estimate measure(std::size_t quantity) const override;
  const BinnedDraws* drawn() const override { return draws.weights.size() ? &draws : nullptr; }
  const Places& used() const override { return problem->space->used; }
  const Array& remaining() const override { return problem->space->remaining; }

  SharedBinProblem problem;  // for the likeliest noise
  States states;             // the estimate, and then each draw with its remainder
  double unit = 0;           // of the samples' scale, on which the next five are
  Matrix coefficients;       // of the model's columns, for each state
  BinnedDraws draws;         // none for "logtime"
  Array unnoticed;           // in each bin that the samples hardly see: what it could hold
  Vector values;             // the samples, as the problem sees them
  double level = 0;          // that was taken for their noise
  Expectations expected;
  double beta = not_available;
  std::optional<Closest> closest;
  Fitted fitted;
  Report report;
  Values restored;  // the signal, in the user's order, if it had to be changed
};

// `stated` is the problem for the noise as the user gave it.

// The whole of either method, with its report. It may dither the samples.
BinEstimate estimate_linear(const SharedBinProblem& stated, Samples& samples, const Signal& signal,
                            Executor& executor);

// "auto" under these noise models, the likeliest first. It leaves the report empty.
BinEstimate estimate_auto(const SharedBinProblem& stated, const Samples& samples,
                          std::vector<NoiseChoice> noises, Executor& executor);

// Its two steps: the candidates under one noise, and the draws of trials that were weighed.
using BinTrial = Trial<BinProblem, DistributionCandidates>;
BinTrial fit_trial(const SharedBinProblem& stated, const Samples& samples, NoiseChoice noise,
                   const Expectations& expected, Executor& executor);
BinEstimate draw_trials(const std::vector<BinTrial>& trials, std::vector<Coefficients> coefficients,
                        const Closest& closest, const Expectations& expected, Executor& executor);

// A `beta` of NaN asks for Morozov's rule. Its report holds only what the search found.
BinEstimate estimate_logtime(const SharedBinProblem& stated, const Samples& samples,
                             const NoiseChoice& noise, double beta, Executor& executor);

}  // namespace unlaplace::detail
