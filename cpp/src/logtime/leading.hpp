// Finds wild first samples: those so far from every non-negative sum of decays that fits the
// later samples, that noise cannot explain them.
#pragma once

#include <vector>

#include "team.hpp"

namespace unlaplace::detail {

struct LeadingModel {
  Table kernel;                  // a column for each decay, the fastest first
  std::vector<double> constant;  // the column of a free offset, or empty
  std::vector<double> fastest;   // what each of the fastest decays adds to the first sample; else 0
  std::vector<Index> unseen;     // how many decays go with the first 0, 1, 2, ... samples
};

struct LeadingRows {
  Table data;              // in units of the noise; the leading columns are single samples
  const double* leftover;  // squared residual outside the data's columns
  double samples;
};

// For each row, how many samples are wild. That is fewer than `model.unseen` has entries.
std::vector<int> count_wild(const LeadingModel& model, const LeadingRows& rows, Team& team);

}  // namespace unlaplace::detail
