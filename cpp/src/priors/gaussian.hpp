// Families of Gaussian priors for a signed f, and its posterior under them. A member is chosen by a
// few numbers, each standard normal a priori.
#pragma once

#include "infer/weights.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

// An even grid in ln t, on which the trapezoid rule gives the Laplace transform of a smooth f
// with spectral accuracy. Below the grid, f follows the line through its first and `anchor` values.
struct TimeGrid {
  TimeGrid(double low, double high, double step, const Array& nodes, const RowMatrix& basis);

  // Cubic interpolation in ln t, holding the end values beyond the grid.
  Array interpolate(const Array& values, const Array& log_times) const;
  // The same, but following that line.
  Array evaluate(const Array& f, const Array& log_times) const;

  static constexpr Index anchor = 6;
  double lean(double time) const { return (time - t[0]) / (t[anchor] - t[0]); }

  double step;
  Array log_t, t;
  Matrix at_nodes;     // from f on the grid to its transform at the nodes
  RowMatrix response;  // and to its coordinates
};

// On the first points of a grid, beyond which f is zero.
struct Process {
  Array envelope;
  Matrix correlation;
};

struct Family {
  Process (*member)(const TimeGrid& grid, double lowest, const Vector& z);
  int traits;             // the length of z
  int rounds, per_round;  // of importance sampling
  double log_prior;
};

// An envelope times a stationary process, in a clock between t and ln t.
extern const Family warped_processes;
// Sums of very many decays of either sign. They are analytic, so they carry on smoothly to t = 0.
extern const Family sums_of_decays;

// One prior's posterior on the grid.
struct GaussianPosterior {
  double weight;
  Array mean, deviation;
  FitQuality quality;
};

struct FamilyPosterior {
  double log_evidence;
  std::vector<GaussianPosterior> members;  // with weights that sum to 1
};

// Weighs their members by adaptive importance sampling. `lowest` is the smallest positive s.
FamilyPosterior weigh_priors(const TimeGrid& grid, const Vector& y, double lowest, bool nonneg,
                             Executor& executor);

}  // namespace unlaplace::detail
