#include "priors/gaussian.hpp"

#include "support/dense.hpp"
#include "support/nnls.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

class Prior {
 public:
  Prior(const TimeGrid& grid, const Vector& y, Process process)
      : y_(y),
        envelope_(std::move(process.envelope)),
        correlation_(std::move(process.correlation)) {
    const Index size = envelope_.size();
    const Matrix weighted =
        scale_rows(grid.response.topLeftCorner(y.size(), size).transpose(), envelope_);
    cross_ = product(correlation_, weighted);
    gram_ = product(weighted.transpose(), cross_);
    gram_.diagonal() += 4e-16 * weighted.cwiseAbs().colwise().sum().cwiseAbs2().transpose();
    choose_amplitude();
  }

  double log_evidence() const { return log_evidence_; }

  GaussianPosterior posterior(const TimeGrid& grid, bool nonneg) {
    score(log_amplitude_);
    const double amplitude = std::exp(log_amplitude_);
    const Index size = envelope_.size(), rank = y_.size();
    const Matrix inverse = factor_.inverse();
    const Array scale = amplitude * envelope_;
    const Matrix gain = amplitude * product(cross_, inverse.transpose());
    Vector mean = product(gain, product(inverse, y_));  // of f / scale
    const Array variance = (1 - gain.rowwise().squaredNorm().array()).max(1e-14);
    if (nonneg) {
      // The most probable non-negative f, from the dual problem.
      Matrix covariance = correlation_ - product(gain, gain.transpose());
      covariance.diagonal().array() += 1e-14 + 1e-6 * variance;
      const Vector multipliers = Nnls(size).solve(covariance, -mean);
      conflict_ = 0.5 * multipliers.dot(product(covariance, multipliers));
      covariance.diagonal().array() -= 1e-14 + 1e-6 * variance;
      mean += product(covariance, multipliers);
    }
    GaussianPosterior result{1, Array::Zero(grid.t.size()), Array::Zero(grid.t.size()), {}};
    result.mean.head(size) = scale * mean.array();
    result.deviation.head(size) = scale * variance.sqrt();
    result.quality = {(y_ - product(grid.response.topRows(rank), result.mean)).squaredNorm(),
                      rank - inverse.squaredNorm()};

    return result;
  }

  double conflict() const { return conflict_; }  // the log-evidence that positivity costs

 private:
  double score(double log_amplitude) {
    factor_ =
        Cholesky(std::exp(2 * log_amplitude) * gram_ + Matrix::Identity(y_.size(), y_.size()));
    if (!factor_.exists) return -1e300;
    const double value = -0.5 * factor_.whiten(y_).squaredNorm() - factor_.log_determinant();
    return std::isfinite(value) ? value : -1e300;
  }

  // Climbs in the amplitude's logarithm, which is flat a priori over a few units.
  void choose_amplitude() {
    const double least = 0.5 * std::log((y_.squaredNorm() + 1) / gram_.trace()) - 1;
    double at = least + 1.4, step = 0.7;
    double below = score(at - step), here = score(at), above = score(at + step);
    for (int i = 0; i < 12 && above > here; ++i) {
      at += step;
      below = here;
      here = above;
      above = score(at + step);
    }
    const double bend = std::max(2 * here - above - below, 0.2);
    const double shift = std::clamp(0.5 * (above - below) / bend, -1.0, 1.0);
    log_amplitude_ = at + step * shift;
    log_evidence_ = score(log_amplitude_) + std::log(step * std::sqrt(2 * pi / bend) / 4);
  }

  const Vector& y_;
  Array envelope_;
  Matrix correlation_, cross_, gram_;
  Cholesky factor_;
  double log_amplitude_ = 0, log_evidence_ = 0, conflict_ = 0;
};

struct Proposal {
  Array mean, deviation;

  double log_density(const Vector& z) const {
    return -0.5 * ((z.array() - mean) / deviation).square().sum() - deviation.log().sum();
  }
};

// A proposal around the best draws so far. Flattening the weights keeps it from collapsing.
Proposal refit(const Matrix& draws, const Array& log_weights) {
  Array weights = weights_from(log_weights);
  for (double power = 0.7; weights.square().sum() > 1.0 / 8 && power > 1e-12; power *= 0.7) {
    weights = weights_from(power * log_weights);
  }
  const Vector mean = product(draws, weights);
  const Vector variance = product(Matrix((draws.colwise() - mean).cwiseAbs2()), weights);
  return {mean, (1.2 * variance.array() + 0.03).sqrt()};
}

// Members of a family, by adaptive importance sampling, with their weights in its evidence.
std::pair<Matrix, Array> sample_family(const Family& family, const TimeGrid& grid, const Vector& y,
                                       double lowest, Executor& executor) {
  const int traits = family.traits, rounds = family.rounds, per_round = family.per_round;
  const Proposal hyperprior{Array::Zero(traits), Array::Ones(traits)};
  Random random;
  std::vector<Proposal> proposals;
  Matrix draws(traits, rounds * per_round);
  Array evidence(draws.cols()), log_weights;
  for (int round = 0, count = 0; round < rounds; ++round) {
    proposals.push_back(round == 0 ? hyperprior : refit(draws.leftCols(count), log_weights));
    for (int i = 0; i < per_round; ++i) {
      draws.col(count + i) =
          proposals[round].mean + proposals[round].deviation * random.normal(traits).array();
    }
    executor.run(per_round, INFINITY, [&](Index i) {
      const Vector z = draws.col(count + i);
      evidence[count + i] = Prior(grid, y, family.member(grid, lowest, z)).log_evidence();
    });
    count += per_round;
    // Every draw counts as one from the mixture of all proposals so far.
    log_weights.resize(count);
    Array densities(round + 1);
    for (int i = 0; i < count; ++i) {
      for (int r = 0; r <= round; ++r) densities[r] = proposals[r].log_density(draws.col(i));
      log_weights[i] = evidence[i] + hyperprior.log_density(draws.col(i)) - log_sum(densities) -
                       std::log(per_round);
    }
  }
  return {draws, log_weights + family.log_prior};
}

}  // namespace

FamilyPosterior weigh_priors(const TimeGrid& grid, const Vector& y, double lowest, bool nonneg,
                             Executor& executor) {
  constexpr int kept = 24;
  std::vector<std::pair<const Family*, Vector>> members;
  Values log_weights;
  for (const Family* family : {&warped_processes, &sums_of_decays}) {
    if (!std::isfinite(family->log_prior)) continue;
    const auto [draws, logs] = sample_family(*family, grid, y, lowest, executor);
    for (Index i = 0; i < logs.size(); ++i) {
      members.emplace_back(family, draws.col(i));
      log_weights.push_back(logs[i]);
    }
  }

  FamilyPosterior family{log_sum(view(log_weights)), {}};
  std::vector<double> logs;
  // Systematic resampling, down to `kept` members.
  const Array shares = kept * weights_from(view(log_weights));
  double sum = 0;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const double before = std::round(sum), count = std::round(sum += shares[i]) - before;
    if (count == 0) continue;
    executor.check();
    Prior prior(grid, y, members[i].first->member(grid, lowest, members[i].second));
    family.members.push_back(prior.posterior(grid, nonneg));
    logs.push_back(std::log(count / kept) - prior.conflict());
  }
  family.log_evidence += log_sum(view(logs));
  const Array weights = weights_from(view(logs));
  for (Index i = 0; i < weights.size(); ++i) family.members[i].weight = weights[i];
  return family;
}

}  // namespace unlaplace::detail
