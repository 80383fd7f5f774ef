// The first guess at a pooled prior: the rows are put in groups, and `auto` solves each one's mean.
#pragma once

#include "distribution/signal.hpp"
#include "pool/rows.hpp"

namespace unlaplace::detail {

inline constexpr Index fewest_rows = 8;
inline constexpr Index held_out = 5;  // one row in so many judges what the others taught

// A full covariance costs each row the square of its samples, and each group that of the whole
// axis.
inline bool can_learn(const BinSetup& setup, const PoolPrior& prior) {
  return prior.used.size() <= 128 && setup.axis.size() <= 1024;
}

// Which samples the rows use, and what their noise is like; none if they are too few to tell.
std::optional<PoolPrior> survey_rows(const DistributionPlan& plan,
                                     const std::vector<Signal>& sample, Executor& executor);

// The shape of the noise, among white, those that the `voters` found alone, and one that is learnt
// from the rows. They are `whole` if they could be counts. A `kind` that was asked for is kept.
PoolNoise choose_pool_noise(const BinSetup& setup, const PoolPrior& prior,
                            const std::vector<Vector>& rows, const std::vector<Solved>& voters,
                            bool whole, NoiseKind kind, Executor& executor);

// Those of these rows that have a result.
std::vector<Solved> solve_alone(const DistributionPlan& plan, const std::vector<Signal>& rows,
                                Executor& executor);

// What many of these found of their residuals. They come by increasing brightness.
std::vector<CommonFinding> find_common(const std::vector<Solved>& solved);

// The mean of some rows that are alike, at the samples that are used.
struct Group {
  double share;         // of the rows
  Array values, sigma;  // the latter empty for counts
  Places rows = {};     // of the sample
  double level = 0;     // of one row's noise
};

// It also sets the level of the prior's noise, and its `brightest`.
std::vector<Group> find_groups(const BinSetup& setup, PoolPrior& prior,
                               const std::vector<std::optional<PoolRow>>& rows);

// Widens the noise by what no distribution fits of the groups' means, warns if that is much, and
// drops the `rows` of groups that are at fault. False if it changes neither.
bool add_shared_misfit(const DistributionPlan& plan, PoolPrior& prior,
                       const std::vector<Group>& groups, const std::vector<Signal>& sample,
                       std::vector<std::optional<PoolRow>>& rows, Executor& executor);

// Gives the prior a component for each group that can be solved, and its nodes.
void seed_components(const DistributionPlan& plan, PoolPrior& prior,
                     const std::vector<Group>& groups, Executor& executor);

}  // namespace unlaplace::detail
