// What to tell the user about a fit, with the numbers.
#pragma once

#include "support/linalg.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {

// How far a residual's size may stray from the noise by chance, with this much freedom.
std::pair<double, double> noise_ratio_limits(double free);

// Whether a ratio of two variances, with these degrees of freedom, is too large for chance.
bool exceeds_chance(double ratio, double free_above, double free_below);

// Residuals are whitened, and in units of the largest sample, which is `unit`.

// Notes a residual of another size than the `stated` noise.
void note_size(Notes& notes, const Array& residual, double stated, double unit, bool by_sample);

// Notes a residual that is not white. A `close_fit` should leave no slow drift at all, whereas
// Morozov's rule leaves a little by design.
void note_structure(Notes& notes, const Array& residual, bool close_fit);

// Notes samples, of size 1, that are a small difference between large parts of f.
void note_swings(Notes& notes, const Array& f, const Array& t, double least_s);

// Notes weight at an end of tau, and a share of the signal that is `remaining` at the last sample.
void note_range(Notes& notes, const Array& log_tau, const Array& amplitude, double remaining,
                const char* name = "tau");

}  // namespace unlaplace::detail
