// What to tell the user about a fit, with the numbers.
#pragma once

#include "forward/model.hpp"

namespace unlaplace::detail {

// Residuals are whitened, and in units of the largest sample, which is `unit`.

// Notes a residual of another size than the `stated` noise, which may be an upper bound.
void note_size(Notes& notes, const Array& residual, double stated, double unit, bool by_sample,
               bool at_most);

// Notes a residual that is not white. A `close_fit` should leave no slow drift at all, whereas
// Morozov's rule leaves a little by design.
void note_structure(Notes& notes, const Array& residual, bool close_fit);

// Notes samples, of size 1, that are a small difference between large parts of f.
void note_swings(Notes& notes, const Array& f, const Array& t, double least_s);

struct RangeFindings {
  double remaining = 0;    // the share of the change that is still to come at the last sample
  bool slow_peak = false;  // that outlasts the samples, as a background would
  double fast_share = 0;   // of a peak that is as fast as the excitation
};

// Notes those, and weight at an end of tau.
void note_range(Notes& notes, const Array& log_tau, const Array& amplitude,
                const RangeFindings& found, const RangeAdvice& advice, const char* name = "tau");

}  // namespace unlaplace::detail
