#include "bayes/distribution.hpp"

#include "bayes/search.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

// The smooth candidates: correlation lengths in ln tau, and standard deviations of the field.
// The lengths double from the least, up to the usual most or a tenth of the bins' range.
constexpr double least_width = 0.4, most_width = 1.6;
// The first two suit peaks with tails. The last is nearly linear and ends abruptly, as flat-topped
// and triangular shapes do.
constexpr SmoothLink links[] = {{0.5, -2, 2}, {0.5, -3.5, 5}, {0.03, -5.5, 12}};
constexpr double smooth_log_prior = -3;
constexpr SearchLimits peak_limits{6, 2, 2};
constexpr int pairs = 64;  // of opposite draws
// Evidence is overconfident when no candidate is the truth. So for the band it counts with this
// power. That rewards the smooth candidates for being many, though they are alike, so they lose
// some.
constexpr double draw_tempering = 0.65, smooth_handicap = 1.4;
constexpr double faint = 0.003;  // a weight that is not worth a pair of draws

// A candidate keeps its random numbers whatever the others do.
std::uint64_t seed_of(const Mixture& mixture) {
  std::uint64_t seed = 100;
  for (const Atom& atom : mixture.atoms) seed += std::uint64_t(1) << (3 * atom.kind);
  return seed;
}

}  // namespace

std::vector<Matrix> smooth_priors(const BinGrid& grid) {
  std::vector<Matrix> priors;
  const double most = std::max(most_width, (grid.log_tau.maxCoeff() - grid.log_tau[0]) / 10);
  for (double width = least_width; width <= most; width *= 2)
    priors.push_back(smooth_features(grid.log_tau, width));
  return priors;
}

DistributionCandidates::DistributionCandidates(Reduced data, const std::vector<Matrix>& priors,
                                               Executor& executor)
    : data_(std::move(data)),
      peaks_(data_),
      mixtures_(search_mixtures(peaks_, data_.y, peak_limits, executor)) {
  Values evidence;
  std::vector<FitQuality> qualities;
  for (const Mixture& mixture : mixtures_) {
    evidence.push_back(mixture.log_evidence);
    qualities.push_back({mixture.squared_residual, mixture.parameters});
  }
  smooth_.reserve(std::size(links) * priors.size());
  double width = least_width / 2;
  for (const Matrix& features : priors) {
    if ((width *= 2) < data_.finest && &features != &priors.back()) continue;
    for (const SmoothLink& link : links) {
      executor.check();
      smooth_.emplace_back(data_, features, link, &link == &links[1] ? &smooth_.back() : nullptr);
      evidence.push_back(smooth_.back().log_evidence() + smooth_log_prior);
      qualities.push_back(smooth_.back().quality());
    }
  }
  evidence_ = view(evidence);
  const Array weights = weights_from(evidence_);
  if (!weights.allFinite()) throw std::runtime_error("no candidate could be fitted");
  quality_.log_evidence = log_sum(evidence_);
  for (Index i = 0; i < weights.size(); ++i) quality_.add(weights[i], qualities[i]);
}

Posterior DistributionCandidates::draw(double share, Executor& executor) const {
  const Array weights = weights_from(evidence_);
  Array band_evidence = evidence_;
  band_evidence.tail(smooth_.size()) -= smooth_handicap;
  // Fading to nothing, so that no interval jumps where a candidate drops out.
  Array band_weights =
      (weights_from(draw_tempering * band_evidence) - faint / std::sqrt(share)).max(0.0);
  band_weights /= band_weights.sum();
  Posterior draws;
  Vector noise;
  for (Index i = 0; i < weights.size(); ++i) {
    const Mixture* mixture = i < Index(mixtures_.size()) ? &mixtures_[i] : nullptr;
    const SmoothFit* fit = mixture ? nullptr : &smooth_[i - mixtures_.size()];
    const int count = 2 * int(std::ceil(pairs * share * band_weights[i]));
    Random random(mixture ? seed_of(*mixture) : std::uint64_t(weights.size() - i));
    for (int k = 0; k < count; ++k) {
      executor.check();
      // Opposite pairs cancel most of the sampling error in the mean.
      noise =
          k % 2 ? Vector(-noise) : random.normal(mixture ? draw_size(*mixture) : fit->draw_size());
      draws.push_back(mixture ? peaks_.render(draw_mixture(peaks_, data_.y, *mixture, noise))
                              : Draw::on_bins(fit->draw(noise), data_.lines.cols()));
      draws.back().weight = weights[i] / count;
      draws.back().band_weight = band_weights[i] / count;
    }
  }
  return draws;
}

}  // namespace unlaplace::detail
