#include "bayes/priors.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "support/nnls.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

// A prior is chosen by six numbers, each standard normal a priori.
enum Trait { duration, tail, start, clock, width, order, traits };

class Prior {
 public:
  Prior(const TimeGrid& grid, const Vector& y, double lowest, const Vector& z) : y_(y) {
    const double range = -std::log(lowest);
    const double time = std::exp(0.5 * range + 0.3 + (0.25 * range + 0.6) * z[duration]);
    const Array x = grid.t / time;

    // The envelope starts like t^gamma, and ends anywhere from a power law to a Gaussian.
    // A gamma near 0 would be 0 to the data, yet spoil f(0), so there is a gap around it.
    double gamma = 0;
    if (z[start] < -1.5) gamma = std::max(0.8 * (z[start] + 1.5) - 0.3, -0.9);
    if (z[start] > 0.3) gamma = 0.3 + 1.2 * std::pow(z[start] - 0.3, 1.5);
    const double power = std::exp(2 + 1.5 * std::min(z[tail], 3.0));
    const double steepness = 1 + std::clamp(z[tail] - 0.7, 0.0, 1.0);
    envelope_ =
        (gamma * (x / (1 + x)).log() - power * (1 + (steepness * x.log()).exp() / power).log())
            .max(-200.0)
            .exp();
    Index size = x.size();
    while (size > 4 && envelope_[size - 1] < 1e-10 * envelope_.maxCoeff()) --size;
    envelope_.conservativeResize(size);

    // The clock runs like t before `turn`, and like ln t after it.
    const double turn = std::exp(0.3 + 2 * z[clock]);
    const Array ticks = (1 + turn) * (x.head(size) / turn).log1p() / std::exp(0.1 + 0.9 * z[width]);
    correlation_.resize(size, size);
    Array lags(size);
    for (Index j = 0; j < size; ++j) {
      auto lag = lags.head(size - j);
      lag = (ticks.tail(size - j) - ticks[j]).min(30.0);
      auto column = correlation_.col(j).tail(size - j).array();
      // From rough to analytic: Matern's 1/2, 3/2 and 5/2, the hyperbolic secant, and Gauss's.
      if (z[order] < -1) {
        column = (-0.5 * lag).exp();
      } else if (z[order] < -0.5) {
        column = (1 + 1.7 * lag) * (-1.7 * lag).exp();
      } else if (z[order] < 0) {
        column = (1 + 2.25 * lag + 1.6875 * lag.square()) * (-2.25 * lag).exp();
      } else if (z[order] < 0.7) {
        column = (-lag).exp();
        column = 2 * column / (1 + column.square());
      } else {
        column = (-0.5 * lag.square().min(200.0)).exp();
      }
    }
    correlation_.triangularView<Eigen::StrictlyUpper>() = correlation_.transpose();

    const Matrix weighted =
        envelope_.matrix().asDiagonal() * grid.response.topLeftCorner(y.size(), size).transpose();
    cross_.noalias() = correlation_ * weighted;
    gram_.noalias() = weighted.transpose() * cross_;
    gram_.diagonal() += 4e-16 * weighted.cwiseAbs().colwise().sum().cwiseAbs2().transpose();
    choose_amplitude();
  }

  double log_evidence() const { return log_evidence_; }

  GaussianPosterior posterior(const TimeGrid& grid, bool nonneg) {
    score(log_amplitude_);
    const double amplitude = std::exp(log_amplitude_);
    const Index size = envelope_.size(), rank = y_.size();
    const Matrix inverse = factor_.matrixL().solve(Matrix::Identity(rank, rank));
    const Array scale = amplitude * envelope_;
    const Matrix gain = amplitude * cross_ * inverse.transpose();
    Vector mean = gain * (inverse * y_);  // of f / scale
    const Array variance = (1 - gain.rowwise().squaredNorm().array()).max(1e-14);
    if (nonneg) {
      // The most probable non-negative f, from the dual problem.
      Matrix covariance = correlation_ - gain * gain.transpose();
      covariance.diagonal().array() += 1e-14 + 1e-6 * variance;
      const Vector multipliers = Nnls(size).solve(covariance, -mean);
      conflict_ = 0.5 * multipliers.dot(covariance * multipliers);
      covariance.diagonal().array() -= 1e-14 + 1e-6 * variance;
      mean += covariance * multipliers;
    }
    GaussianPosterior result{1, Array::Zero(grid.t.size()), Array::Zero(grid.t.size()), {}};
    result.mean.head(size) = scale * mean.array();
    result.deviation.head(size) = scale * variance.sqrt();
    result.quality = {(y_ - grid.response.topRows(rank) * result.mean.matrix()).squaredNorm(),
                      rank - inverse.squaredNorm()};
    return result;
  }

  double conflict() const { return conflict_; }  // the log-evidence that positivity costs

 private:
  double score(double log_amplitude) {
    factor_.compute(std::exp(2 * log_amplitude) * gram_ + Matrix::Identity(y_.size(), y_.size()));
    if (factor_.info() != Eigen::Success) return -1e300;
    const double value = -0.5 * factor_.matrixL().solve(y_).squaredNorm() -
                         factor_.matrixLLT().diagonal().array().log().sum();
    return std::isfinite(value) ? value : -1e300;
  }

  // Climbs in the amplitude's logarithm, which is flat a priori over a few units.
  void choose_amplitude() {
    const double least = 0.5 * std::log((y_.squaredNorm() + 1) / gram_.trace()) - 1;
    double at = least + 1.4, step = 0.7;
    double below = score(at - step), here = score(at), above = score(at + step);
    for (int i = 0; i < 12 && above > here; ++i) {
      at += step, below = here, here = above, above = score(at + step);
    }
    const double bend = std::max(2 * here - above - below, 0.2);
    const double shift = std::clamp(0.5 * (above - below) / bend, -1.0, 1.0);
    log_amplitude_ = at + step * shift;
    log_evidence_ = score(log_amplitude_) + std::log(step * std::sqrt(2 * pi / bend) / 4);
  }

  const Vector& y_;
  Array envelope_;
  Matrix correlation_, cross_, gram_;
  Eigen::LLT<Matrix> factor_;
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
  const Vector mean = draws * weights.matrix();
  const Vector variance = (draws.colwise() - mean).cwiseAbs2() * weights.matrix();
  return {mean, (1.2 * variance.array() + 0.03).sqrt()};
}

}  // namespace

FamilyPosterior weigh_priors(const TimeGrid& grid, const Vector& y, double lowest, bool nonneg,
                             Executor& executor) {
  constexpr int rounds = 6, per_round = 45, kept = 24;
  const Proposal hyperprior{Array::Zero(traits), Array::Ones(traits)};
  Random random;
  std::vector<Proposal> proposals;
  Matrix draws(traits, rounds * per_round);
  Array evidence(draws.cols()), log_weights;
  for (int round = 0, count = 0; round < rounds; ++round) {
    proposals.push_back(round == 0 ? hyperprior : refit(draws.leftCols(count), log_weights));
    for (int i = 0; i < per_round; ++i, ++count) {
      executor.check();
      draws.col(count) =
          proposals[round].mean + proposals[round].deviation * random.normal(traits).array();
      evidence[count] = Prior(grid, y, lowest, draws.col(count)).log_evidence();
    }
    // Every draw counts as one from the mixture of all proposals so far.
    log_weights.resize(count);
    Array densities(round + 1);
    for (int i = 0; i < count; ++i) {
      for (int r = 0; r <= round; ++r) densities[r] = proposals[r].log_density(draws.col(i));
      log_weights[i] = evidence[i] + hyperprior.log_density(draws.col(i)) - log_sum(densities) -
                       std::log(per_round);
    }
  }

  FamilyPosterior family{log_sum(log_weights), {}};
  std::vector<double> logs;
  const auto counts = share_out(weights_from(log_weights), kept);
  for (Index i = 0; i < draws.cols(); ++i) {
    if (counts[i] == 0) continue;
    executor.check();
    Prior prior(grid, y, lowest, draws.col(i));
    family.members.push_back(prior.posterior(grid, nonneg));
    logs.push_back(std::log(double(counts[i]) / kept) - prior.conflict());
  }
  family.log_evidence += log_sum(view(logs));
  const Array weights = weights_from(view(logs));
  for (Index i = 0; i < weights.size(); ++i) family.members[i].weight = weights[i];
  return family;
}

}  // namespace unlaplace::detail
