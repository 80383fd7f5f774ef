// The paper's problem (P) on an even grid of log-time:
// minimise |K v - y|^2 + |(I - C_beta) v|^2, optionally over v >= 0.
#pragma once

#include <memory>
#include <vector>

#include "morozov.hpp"
#include "team.hpp"

namespace unlaplace::detail {

struct LogTimeSettings {
  double step;   // of the grid
  double order;  // the mollifier's symbol is exp(-|xi|^order / order)
  bool nonneg;
  bool zero_ends;  // v vanishes beyond the grid; otherwise it is reflected
};

// Rows of data, and for each one either a beta or what Morozov's rule needs.
struct LogTimeRows {
  Table data;
  const double* leftover;  // squared residual that no v can change
  const double* beta;      // NaN asks for Morozov's rule
  const double* delta;
  double samples;
};

struct LogTimeResults {
  std::vector<double> v, beta, residual;
  std::vector<signed char> bound_met;
};

class LogTime {
 public:
  LogTime(const Table& kernel, const LogTimeSettings& settings);
  ~LogTime();

  LogTimeResults solve(const LogTimeRows& rows, const Morozov& rule, Team& team) const;

 private:
  struct Axes;
  class Solver;
  std::unique_ptr<const Axes> axes_;
};

}  // namespace unlaplace::detail
