// The pooled prior is a mixture of Gaussians over states. A state holds the components' sizes in
// each bin, then the size of the model's limit, and then its columns' coefficients. A row is a
// state's signal times a scale of its own, at a theta of its own, plus noise.
#pragma once

#include "distribution/bins.hpp"
#include "pool/noise.hpp"

namespace unlaplace::detail {

struct PoolComponent {
  double weight;
  Vector mean;
  Matrix spread;  // S, for the covariance S S'
  Vector ripple;  // a further variance in each bin, which no signal shows
};

// A warning for each pooled row whose fit has at least this norm.
struct CommonFinding {
  std::string code, words;
  double least;
};

// The root mean square of these misses, in percent of the largest value, as a warning gives it.
inline double misfit_percent(const Vector& misses, const Vector& values) {
  return 100 * misses.norm() / values.cwiseAbs().maxCoeff() / std::sqrt(double(misses.size()));
}

struct PoolPrior {
  PoolPrior() = default;
  explicit PoolPrior(const std::vector<Values>& plain);
  std::vector<Values> plain() const;

  Places used;
  Array typical;  // a signal at every point of the axis
  Array gains;    // of each point, which all rows share; empty if they are 1
  PoolNoise noise;
  std::vector<PoolComponent> components;
  // The model is linearised at each of these values of theta, from which a row strays by `stray`.
  Array nodes, node_weights;
  double stray = 0;
  double brightest = 0;       // the signal over the noise, for a bright row
  double slowest = INFINITY;  // as in `Expectations`, for the sum of the rows
  std::vector<CommonFinding> common;
};

// From states to signals at each node, on the whole axis.
struct PoolModel {
  PoolModel(const BinSetup& setup, const Array& nodes, const Array& gains);
  PoolModel(const BinSetup& setup, const PoolPrior& prior)
      : PoolModel(setup, prior.nodes, prior.gains) {}

  Vector signal(Index node, const Vector& state) const;
  // The signal's changes with these changes of that state, and last with theta.
  Matrix slopes(Index node, const Vector& state, const Matrix& changes) const;

  const BinSetup& setup;
  std::shared_ptr<const Model> model;
  Index bins;
  double step;                            // between them, in ln tau
  std::vector<Matrix> designs, by_theta;  // the latter empty if there is no theta
};

// With a column for each entry of a state.
Matrix pool_design(const BinSetup& setup, double theta);

}  // namespace unlaplace::detail
