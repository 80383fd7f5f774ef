#pragma once

#include <vector>

#include "team.hpp"

namespace unlaplace::detail {

struct LeadingRows {
  Table data;              // in units of the noise; the first `suspects` columns are samples
  const double* leftover;  // squared residual outside the data's columns
  double samples;
  Index suspects;
};

// For each row, how many of its first samples are wild: so far from every non-negative sum of
// the kernel's columns that fits the later samples, that noise cannot explain them.
// `constant` is the column of a free offset, or empty.
std::vector<int> count_wild(const Table& kernel, const std::vector<double>& constant,
                            const LeadingRows& rows, Team& team);

}  // namespace unlaplace::detail
