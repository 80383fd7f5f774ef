// The "auto" method: candidates for f, weighed by how well each explains the data.
// docs/accuracy.md describes it. Data come as coordinates with white noise of unit variance.
#pragma once

#include <memory>
#include <vector>

#include "team.hpp"

namespace unlaplace::detail {

// The space of the data. `basis` takes a transform's values at the nodes to coordinates, of
// which a call may use only the leading ones. The largest sample point is 1.
struct DataSpace {
  std::vector<double> nodes;
  Table basis;
};

// How well the candidates fit, on average.
struct FitQuality {
  double squared_residual = 0;
  double parameters = 0;  // effectively fitted
};

struct SignedPosterior {
  std::vector<double> mean, lower, upper;  // at t
  std::vector<double> curve;               // the transform of the mean, at the nodes
  FitQuality quality;
};

class SignedAuto {
 public:
  // `lowest` is the smallest positive sample point.
  SignedAuto(const DataSpace& space, double lowest, std::vector<double> t, bool nonneg);
  ~SignedAuto();
  SignedPosterior solve(const std::vector<double>& coordinates, Team& team) const;

 private:
  struct Axes;
  std::unique_ptr<const Axes> axes_;
};

// Draws, row by row. For bands they count equally.
struct DistributionPosterior {
  std::vector<double> weights;     // for the mean
  std::vector<double> amplitudes;  // by bin
  std::vector<double> snapped;     // the same, with each single exponential in its nearest bin
  std::vector<double> curves;      // sum(amplitude * exp(-node / tau)), by node
  FitQuality quality;
};

class DistributionAuto {
 public:
  // `tau` increases. `sight` is how well the samples see each bin, up to 1.
  // `constant` adds to every exp(-x / tau).
  DistributionAuto(const DataSpace& space, const std::vector<double>& tau,
                   const std::vector<double>& sight, double constant);
  ~DistributionAuto();
  // `height` is the rough size of the total amplitude.
  DistributionPosterior solve(const std::vector<double>& coordinates, double height,
                              Team& team) const;

 private:
  struct Axes;
  std::unique_ptr<const Axes> axes_;
};

}  // namespace unlaplace::detail
