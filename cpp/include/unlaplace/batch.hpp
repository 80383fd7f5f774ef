// Many signals in the caller's memory, and what a plan's `solve_into` writes of them.
#pragma once

#include <cstddef>
#include <string>
#include <unlaplace/progress.hpp>
#include <vector>

namespace unlaplace {

// Sample j of signal i is data[i * stride + j * step]. Each has as many samples as the plan's axis.
struct SignalRows {
  const double* data = nullptr;
  std::size_t count = 0;
  std::ptrdiff_t stride = 0;  // in doubles; 0 if each signal follows the last without a gap
  std::ptrdiff_t step = 1;    // in doubles
};

// Value k of signal i goes to data[i * stride + k], for each k below the plan's `size_of(name)`.
// What a signal lacks is NaN.
struct OutputBuffer {
  std::string name;  // as for `quantity`
  double* data = nullptr;
  std::ptrdiff_t stride = 0;  // in doubles; 0 for `size_of(name)`
};

struct BatchOptions {
  int workers = 0;         // threads; 0 for all cores
  Progress progress = {};  // by default, that of the plan's options
};

// The signals of a batch that have one warning, or that failed for one reason.
struct UNLAPLACE_STRINGS BatchWarning {
  std::string code;   // as in docs/warnings.md
  std::size_t count;  // of those signals; 0 if it is of the batch as a whole
  std::size_t first;  // the first of them, from 0
  std::string words;  // of that one
};

// The values of the quantity "status". `noise` has a result, whose shape means nothing. The last
// three have none: a sample is not finite, the signal runs against its kernel, or something else.
enum class RowStatus { ok, noise, zero, nan, kernel, failed };

}  // namespace unlaplace
