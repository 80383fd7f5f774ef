// What to tell the user about a fit, with the numbers.
#pragma once

#include "forward/forward.hpp"
#include "support/findings.hpp"

namespace unlaplace::detail {

// The words of a misfit, which its cause follows.
#define MISFIT                                                                                   \
  "misfit: the fit misses the samples by %.2g%% of the signal in the root mean square, and not " \
  "at random, so the result may be wrong by more than its intervals. "

// Residuals are whitened, and in units of the largest sample, which is `unit`.

// Notes a residual of another size than the `stated` noise, which may be an upper bound.
void note_size(Findings& findings, const Array& residual, double stated, double unit,
               bool by_sample, bool at_most);

// Notes a residual that is not white. A `close_fit` should leave no slow drift at all, whereas
// Morozov's rule leaves a little by design.
void note_structure(Findings& findings, const Array& residual, bool close_fit);

// Notes samples, of size 1, that are a small difference between large parts of f.
void note_swings(Findings& findings, const Array& f, const Array& t, double least_s);

// Signs that a distribution reaches beyond what the samples see.
struct Overreach {
  double remaining = 0;    // the share of the change that is still to come at the last sample
  bool slow_peak = false;  // that outlasts the samples, as a background would
  double fast_share = 0;   // of a peak that is as fast as the excitation
};

// Notes those, and weight at an end of tau.
void note_range(Findings& findings, const Forward& forward, const Array& log_tau,
                const Values& amplitude, const Overreach& found, const char* name = "tau");

}  // namespace unlaplace::detail
