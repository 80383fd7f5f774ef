// How likely a noise model makes the data, whatever the signal: the signal is integrated out under
// a wide Gaussian prior, so no distribution has to be fitted first.
#pragma once

#include "reduce/subspace.hpp"
#include "reduce/whitener.hpp"

namespace unlaplace::detail {

// That prior, at the samples by which the noise is judged. Of very many, these are the first and
// some evenly spread runs. It depends on the axis alone.
struct SignalPrior {
  // The signal is a sum of `columns`, given in the subspace, with independent, equal weights.
  SignalPrior(const Subspace& space, const Matrix& columns);

  const Layout& layout;  // of all samples
  std::vector<Index> places;
  Matrix coordinates;    // orthonormal directions in the subspace
  RowMatrix directions;  // the same, at the places
  Array deviations;      // along them, falling from 1
  double size;           // what they were divided by for that
  Index constants;       // of the first directions, which have a flat prior
};

// The level of the noise and the size of the signal are fitted, unless they are `pinned` to this
// start and to the size of the prior's columns.
struct NoiseLevel {
  double start, least;
  bool pinned = false;
};

class NoiseLikelihood {
 public:
  NoiseLikelihood(const SignalPrior& prior, const Vector& values, const NoiseLevel& level);

  struct Fit {
    double log_likelihood;
    double level, size;  // of the noise, and of the signal's prior
    Vector signal;       // along the prior's directions
    Array scores;        // if asked for: each residual, over its own standard deviation
  };
  Fit fit(const Whitener& whitener, bool with_scores = false) const;

  // Later fits start from this one, which keeps their digits.
  void centre_on(const Fit& fit);

 private:
  const SignalPrior& prior_;
  Vector values_, curve_;
  NoiseLevel level_;
  Fit centre_;
};

}  // namespace unlaplace::detail
