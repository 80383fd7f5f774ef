// A result's values by name, for a program that chooses them while it runs.
#pragma once

#include <unlaplace/distribution.hpp>
#include <unlaplace/invert.hpp>

namespace unlaplace {

// The name is that of a field that holds a number, an interval or a vector of numbers, such as
// "log_mean", "log_mean_interval" or "amplitude", but not the draws. Or it is one of these:
//
//   "status"                       a `RowStatus`, as a number
//   "warnings"                     how many there are
//   "warning_clipped"              1 or 0, and likewise for any other code
//   "fraction_below_40"            `fraction` at that cut-off, which has a decimal point if any
//   "fraction_below_40_interval"   its interval
//   "peak_position"                that field of each peak, and likewise for their other fields
//   "impulse_time", "impulse_weight"
//
// It throws std::invalid_argument if no result of this type has that name.
UNLAPLACE_API std::vector<double> quantity(const Distribution& result, const std::string& name);
UNLAPLACE_API std::vector<double> quantity(const Inversion& result, const std::string& name);

}  // namespace unlaplace
