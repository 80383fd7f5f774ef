// What to tell the user about a fit, with the numbers.
#pragma once

#include "support/linalg.hpp"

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

// Notes weight at an end of tau, and a share of the signal that is `remaining` at the last sample.
void note_range(Notes& notes, const Array& log_tau, const Array& amplitude, double remaining,
                const char* name = "tau");

}  // namespace unlaplace::detail
