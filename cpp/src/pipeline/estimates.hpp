// Runs a method on a distribution's problem, and reads its answer in the user's bins and unit.
#pragma once

#include "pipeline/batch.hpp"
#include "pipeline/closest.hpp"
#include "pipeline/report.hpp"
#include "priors/distribution.hpp"

namespace unlaplace::detail {

struct BinEstimate {
  Distribution result;  // all but what the report adds
  Fitted fitted;
  double remaining = 0;      // the share of the change that is still to come at the last sample
  Vector coefficients;       // of the model's columns, on the samples' scale
  double limit = 0;          // likewise
  BinnedDraws draws;         // likewise
  SharedBinProblem problem;  // for the likeliest noise
  Notes notes;
  double unit = 0;  // of that scale
  // For "auto": the samples as that problem sees them, and the level that it took for their noise.
  Vector values;
  double level = 0;
  std::optional<Report> report;
};

using BinTrial = Trial<BinProblem, DistributionCandidates>;

// One signal through every stage. Its result is whole, and its report spent.
BinEstimate estimate_signal(const BinSetup& setup, const Signal& signal,
                            RecentProblems<BinProblem>& recent, Executor& executor);

// `stated` is the problem for the noise as the user gave it.

// The whole of either method, with its report. It may dither the samples.
BinEstimate estimate_linear(const SharedBinProblem& stated, Samples& samples, const Signal& signal,
                            Executor& executor);

// The steps of "auto": the candidates under one noise, and the draws of trials that were weighed.
// Times beyond `slowest` are presumed to hold little.
BinTrial fit_trial(const SharedBinProblem& stated, const Samples& samples, NoiseChoice noise,
                   Executor& executor, double slowest = INFINITY);
BinEstimate estimate_auto(const std::vector<BinTrial>& trials,
                          const std::vector<Coefficients>& coefficients, const Closest& closest,
                          Executor& executor);

// A `beta` of NaN asks for Morozov's rule.
BinEstimate estimate_logtime(const SharedBinProblem& stated, const Samples& samples,
                             const NoiseChoice& noise, double beta, Executor& executor);

// The next two are Gauss and Newton's method: the model is linearised around a cheap first fit,
// solved as a linear one, and linearised again if that moved it far.

// For a kernel with parameters. The signal's derivative by each is one more fitted column, so
// theta is drawn with the amplitudes.
BinEstimate estimate_parameters(const BinSetup& setup, const Array& guess, const Samples& samples,
                                const Signal& signal, Executor& executor);

// For the link of light scattering. It takes the baseline off the samples.
BinEstimate estimate_squared(const SharedBinProblem& stated, Samples& samples, const Signal& signal,
                             Executor& executor);

// If the samples are the magnitudes of a signal that rises through zero, makes the first ones
// negative, and returns how many. The crossing is put where the model then fits best.
Index restore_signs(const BinProblem& problem, Samples& samples);

}  // namespace unlaplace::detail
