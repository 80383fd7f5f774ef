// Which noise a batch has. Every shape is judged by the residuals of many rows, each at its own
// level, so one that is far from them cannot be chosen.
#include "noise/rice.hpp"
#include "pool/basis.hpp"
#include "pool/covariance.hpp"
#include "pool/groups.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// In log likelihood, for each sample of a row and for the batch: what a shape must gain over a
// plainer one.
TUNED(sample_price, 0.016);
constexpr double batch_price = 10;

// What a row that was solved alone found, unless that is white noise.
std::optional<PoolNoise> proposal(const Solved& voter, const Places& used, bool whole,
                                  bool learnable) {
  const auto& [found, result] = voter;
  const NoiseChoice& own = found.fitted.noise;
  PoolNoise noise;
  noise.power = own.starts_with(counting_noise()) ? 1 : own.starts_with(relative_noise()) ? 2 : 0;
  if (noise.power == 0) {
    if (own.covariance.processes.empty() || own.has_error() || found.used() != used || learnable)
      return {};
    noise.shape = own.covariance;
    for (Index i : own.outliers) noise.shape.variance[i] = median(noise.shape.variance);
    return noise;
  }
  const Array signal = take(found.fitted.fit, used).abs().pow(noise.power);
  const Array variance =
      take(take(view(result.sigma), found.problem->space->setup.axis.order), used).square();
  Index least, most;
  signal.minCoeff(&least);
  signal.maxCoeff(&most);
  noise.floor = std::max(variance[least] / variance[most] - signal[least] / signal[most], 1e-12);
  noise.counted = noise.power == 1 && whole && std::abs(std::log(result.reduced_chi2)) < 0.5;
  return noise;
}

// The rows that show a signal, with their fits under white noise.
struct Jury {
  Jury(const Matrix& basis, const std::vector<Vector>& given, bool magnitudes)
      : rows(basis.rows(), Index(given.size())), levelled(rows) {
    for (const Vector& row : given) {
      const BasisFit fit(basis, row, magnitudes);
      if (!fit.shows(fit.scatter)) continue;
      const Array weights =
          magnitudes ? Array(rice_variance(rice_signal(fit.values / fit.scatter)).rsqrt())
                     : Array(Array::Ones(row.size()));
      rows.col(size()) = row;
      levelled.col(size()) = fit.values + weights * (row.array() - fit.values);
      jacobians.push_back(weights.log().sum());
    }
    rows.conservativeResize(Eigen::NoChange, size());
    levelled.conservativeResize(Eigen::NoChange, size());
  }

  Index size() const { return Index(jacobians.size()); }

  Matrix rows, levelled;  // the latter with the even variance that they would have above any floor
  Values jacobians;
};

struct Verdict {
  // Whether the rows prefer this one, by more than its price.
  bool beats(const Verdict& plainer) const {
    return gain_over(plainer) >
           sample_price * double(samples) + batch_price / double(likelihoods.size());
  }
  // For each row. A few odd ones must not rule it.
  double gain_over(const Verdict& other) const {
    return (likelihoods - other.likelihoods).max(-10.0).min(10.0).mean();
  }

  Index samples;
  Array likelihoods;  // with the signal and the level integrated out
  Array brightness;   // the norm of the whitened signal, over the level
};

Verdict verdict_on(const PoolNoise& noise, const Matrix& basis, const Jury& jury,
                   Executor& executor) {
  const Index samples = basis.rows(), size = basis.cols();
  const Index count = std::min(jury.size(), std::clamp<Index>(20'000 / samples, 30, 300));
  const Whitener whiten(noise.shape);
  Verdict verdict{samples, Array(count), Array(count)};
  executor.run(count, INFINITY, [&](Index k) {
    executor.check();
    const Index i = k * jury.size() / count;
    const Vector row = (noise.power > 0 ? jury.rows : jury.levelled).col(i);
    Array fit = row;
    // Where the variance follows the signal, the first round finds that.
    for (int round = noise.power == 0; round < 2; ++round) {
      const Array weights = noise.variances(fit).rsqrt();
      Matrix all = scale_rows(beside(basis, row), weights);
      if (!whiten.is_identity()) all = whiten.columns(all);
      const Matrix r = orthogonalise(all, size);
      const double outer = double(samples - size);
      const double level = all.col(size).norm() / std::sqrt(outer) + 1e-7 * r.col(size).norm();
      fit = row.array() - all.col(size).array() / weights;
      verdict.brightness[k] = r.col(size).norm() / level;
      verdict.likelihoods[k] = weights.log().sum() + whiten.log_determinant() +
                               (noise.power > 0 ? 0 : jury.jacobians[i]) -
                               r.diagonal().array().log().sum() - outer * std::log(level);
    }
  });
  return verdict;
}

Matrix orthonormal(Matrix columns) {
  orthogonalise(columns, columns.cols());
  return columns;
}

}  // namespace

PoolNoise choose_pool_noise(const BinSetup& setup, const PoolPrior& prior,
                            const std::vector<Vector>& rows, const std::vector<Solved>& voters,
                            bool whole, NoiseKind kind, Executor& executor) {
  const bool magnitudes = prior.noise.magnitudes;
  std::vector<PoolNoise> proposals;
  for (const Solved& voter : voters) {
    if (const auto own = proposal(voter, prior.used, whole, can_learn(setup, prior)))
      proposals.push_back(*own);
  }
  if (kind != NoiseKind::automatic)
    return proposals.empty() ? PoolNoise() : proposals[proposals.size() / 2];
  const SignalBasis plain(setup, prior, {});
  Jury jury(plain.leading(0), rows, magnitudes);
  PoolNoise best;
  if (jury.size() < fewest_rows) return best;

  // A basis must follow the signal as closely as the noise does, wherever that is quietest.
  std::optional<SignalBasis> weighted;
  for (const PoolNoise& own : proposals) {
    if (own.power > 0 && !weighted) weighted.emplace(setup, prior, own);
  }
  const SignalBasis& fine = weighted ? *weighted : plain;
  Matrix basis = orthonormal(scale_rows(fine.leading(0), fine.weights.inverse()));
  const Verdict white = verdict_on(best, basis, jury, executor);
  Verdict top = white;
  for (const PoolNoise& own : proposals) {
    const Verdict verdict = verdict_on(own, basis, jury, executor);
    if (!verdict.beats(white) || verdict.gain_over(top) <= 0) continue;
    top = verdict;
    best = own;
  }
  if (!can_learn(setup, prior) || best.counted) return best;

  // The smaller the basis is, the more of the noise shows.
  const SignalBasis& own = best.power > 0 ? fine : plain;
  basis =
      orthonormal(scale_rows(own.leading(quantile(top.brightness, 0.9)), own.weights.inverse()));
  // It is judged by rows that it has not seen.
  std::vector<Vector> parts[2];
  for (std::size_t i = 0; i < rows.size(); ++i) parts[i % held_out == 0].push_back(rows[i]);
  const Jury teachers(basis, parts[0], magnitudes);
  jury = Jury(basis, parts[1], magnitudes);
  if (teachers.size() < fewest_rows || jury.size() == 0) return best;
  PoolNoise learnt;
  learnt.learn(fit_covariance(basis, teachers.levelled, executor));
  const Verdict verdict = verdict_on(learnt, basis, jury, executor);
  return verdict.beats(verdict_on(best, basis, jury, executor)) ? learnt : best;
}

}  // namespace unlaplace::detail
