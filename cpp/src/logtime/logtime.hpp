// The paper's problem (P) on an even grid of log-time:
// minimise |K v - y|^2 + |(I - C_beta) v|^2, optionally over v >= 0.
#pragma once

#include "logtime/mollifier.hpp"
#include "support/executor.hpp"
#include "support/morozov.hpp"

namespace unlaplace::detail {

struct LogTimeSettings {
  double step;  // of the grid
  Mollifier mollifier;
  bool nonneg;
  bool zero_ends;  // v vanishes beyond the grid; otherwise it is reflected
};

struct LogTimeData {
  const double* y;  // a value for each row of the kernel
  double leftover;  // squared residual that no v can change
  double beta;      // NaN asks for Morozov's rule, which needs the two below
  double delta;     // the noise's norm
  double samples;
};

struct LogTimeSolution {
  Values v;
  double beta = 0, residual = 0;
  bool bound_met = true;
};

class LogTime {
 public:
  LogTime(const Table& kernel, const LogTimeSettings& settings);
  ~LogTime();

  LogTimeSolution solve(const LogTimeData& data, Executor& executor) const;

 private:
  struct Axes;
  class Solver;
  std::unique_ptr<const Axes> axes_;
};

}  // namespace unlaplace::detail
