// The hot loop: a row's likelihood under each of many Gaussians, with its scale and its noise
// integrated out.
//
// In whitened samples a Gaussian has a mean m, and directions u_j across m in which it varies by
// v_j. For a row y = s (m + sum of v_j z_j u_j) + noise, the products t_j = u_j y are independent,
// with variance sigma^2 + s^2 v_j^2. So one matrix product gives all that is needed.
#pragma once

#include "pool/prior.hpp"
#include "support/strips.hpp"

namespace unlaplace::detail {

inline constexpr double known_dof = 1e6;  // of a stated noise
inline constexpr int most_directions = 14;
// One for each direction. They need no allocation.
using PoolNumbers = Eigen::Array<double, Eigen::Dynamic, 1, 0, most_directions>;

// A component at one node.
struct PoolView {
  PoolView(const PoolModel& model, const PoolPrior& prior, const Whitener& whiten,
           const PoolComponent& component, Index node);

  Array mean, weights;  // at the samples that are used; the latter are 1 / sqrt(variance)
  double norm;          // of the whitened mean
  Matrix directions;    // m / |m|, and then each u_j
  Array strengths;      // v_j
  Matrix latent;        // from z to the coefficients of the component's spread, and last of theta
  Vector along;         // what each of those coefficients adds to the scale
};

// For one row, by view.
struct PoolScores {
  Array log_likelihood, scale, variance;
  Array unit, inside,
      outside;             // the variance at a level of 1, and the squares along and off the u_j
  const double* products;  // t_0, ..., t_rank, each for all views
};

class PoolTable {
 public:
  // `rank` is the most directions that count.
  PoolTable(std::vector<PoolView> views, const Array& log_weights, const PoolNoise& noise,
            Index rank);

  // A row of products for each of `together` whitened rows, whose samples are interleaved. They
  // are the same to the last bit whichever rows stand beside them.
  static constexpr Index together = 4;
  void multiply(const Strips& rows, Strips& products) const;
  // `known` is the level of the noise, if that is stated or counted.
  void score(const Vector& row, const double* products, std::optional<double> known,
             PoolScores& scores) const;
  // The posterior of z under one view.
  void posterior(const PoolScores& scores, Index view, PoolNumbers& mean,
                 PoolNumbers& variance) const;

  Index rank() const { return squares_.rows(); }

  std::vector<PoolView> views;

 private:
  void rescore(const Vector& counts, PoolScores& scores) const;

  const PoolNoise* noise_;
  std::vector<Strips> panels_;  // of the directions: a row for each sample, and three packs wide
  Strips precisions_, logs_;    // by sample, if the variance follows the signal: 1 / that, and ln m
  Strips squares_;              // of v_j
  Array constants_, log_weights_, norms_;
};

}  // namespace unlaplace::detail
