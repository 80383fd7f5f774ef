#include "bayes/distribution.hpp"

#include "bayes/search.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

// The smooth candidates: correlation lengths in ln tau, and standard deviations of the field.
constexpr double smooth_widths[] = {0.4, 0.8, 1.6}, spreads[] = {2, 5};
constexpr double smooth_log_prior = -3;
constexpr SearchLimits peak_limits{6, 2, 2};
constexpr int pairs = 64;  // of opposite draws
// Evidence is overconfident when no candidate is the truth. So for the band it counts with this
// power, and the smooth candidates, which presume least, get a lift.
constexpr double draw_tempering = 0.6, smooth_lift = 2;

}  // namespace

std::vector<Matrix> smooth_priors(const BinGrid& grid) {
  std::vector<Matrix> priors;
  for (double width : smooth_widths) priors.push_back(smooth_features(grid.log_tau, width));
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
  smooth_.reserve(std::size(spreads) * priors.size());
  for (const Matrix& features : priors) {
    for (double spread : spreads) {
      executor.check();
      smooth_.emplace_back(data_, features, spread,
                           spread == spreads[0] ? nullptr : &smooth_.back());
      evidence.push_back(smooth_.back().log_evidence() + smooth_log_prior);
      qualities.push_back(smooth_.back().quality());
    }
  }
  evidence_ = view(evidence);
  const Array weights = weights_from(evidence_);
  if (!weights.allFinite()) throw std::runtime_error("no candidate could be fitted");
  for (Index i = 0; i < weights.size(); ++i) quality_.add(weights[i], qualities[i]);
}

Posterior DistributionCandidates::draw(Executor& executor) const {
  const Array weights = weights_from(evidence_);
  Array band_evidence = evidence_;
  band_evidence.tail(smooth_.size()) += smooth_lift;
  const auto counts = share_out(weights_from(draw_tempering * band_evidence), pairs);
  Posterior draws;
  Random random;
  Vector noise;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const Mixture* mixture = i < mixtures_.size() ? &mixtures_[i] : nullptr;
    const SmoothFit* fit = mixture ? nullptr : &smooth_[i - mixtures_.size()];
    for (int k = 0; k < 2 * counts[i]; ++k) {
      executor.check();
      // Opposite pairs cancel most of the sampling error in the mean.
      noise =
          k % 2 ? Vector(-noise) : random.normal(mixture ? draw_size(*mixture) : fit->draw_size());
      draws.push_back(mixture ? peaks_.render(draw_mixture(peaks_, data_.y, *mixture, noise))
                              : Draw::on_bins(fit->draw(noise), data_.lines.cols()));
      draws.back().weight = weights[i] / (2 * counts[i]);
      draws.back().band_weight = 0.5 / pairs;
    }
  }
  return draws;
}

}  // namespace unlaplace::detail
