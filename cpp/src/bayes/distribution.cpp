#include "bayes/distribution.hpp"

#include "bayes/search.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

// The smooth candidates, by the scales of their fields in ln tau. Those with a high knee suit peaks
// with tails. The others are nearly linear and end abruptly, as flat tops and triangles do.
struct SmoothCandidate {
  FieldScales scales;
  SmoothLink link;
  double log_prior;
};
constexpr SmoothLink exponential{5, -6, 2.5}, gentle{0.5, -2, 2}, steep{0.5, -8, 9};
constexpr SmoothLink soft{0.1, -3, 5}, clipped{0.1, -10, 14};
constexpr SmoothCandidate smooth_candidates[] = {
    {{0.5}, {0.5, -4, 5}, -4},
    {{0.8}, exponential, -0.9},
    {{1.2}, {5, -8, 5}, -1.5},
    {{1.4, 0.03, 3}, clipped, -1.6},
    {{2.2, 0.01, 5}, exponential, 0},
    {{2.2, 0.1, 3}, clipped, -1.4},
    {{3, 0.05, 3}, steep, 0.5},
    {{3, 0.05, 3}, clipped, 0.2},
    {{2.6}, gentle, 1.7},
    {{2.6}, soft, -0.3},
    {{2.6}, clipped, -0.3},
};
constexpr SearchLimits peak_limits{6, 2, 2};
constexpr int pairs = 64;  // of opposite draws
// The search seldom goes beyond three peaks, so those stand for the larger mixtures too.
constexpr double log_larger_mixtures = 1;
// The powers with which evidence counts. For the band it is overconfident, when no candidate is the
// truth. There the smooth candidates also count alike, since the least likely are the most
// cautious.
constexpr double estimate_power = 1.2, band_power = 0.4, band_log_prior = -3.7;
constexpr double faint = 0.003;  // a weight that is not worth a pair of draws

// A candidate keeps its random numbers whatever the others do.
std::uint64_t seed_of(const Mixture& mixture) {
  std::uint64_t seed = 100;
  for (const Atom& atom : mixture.atoms) seed += std::uint64_t(1) << (3 * atom.kind);
  return seed;
}

}  // namespace

std::vector<SmoothPrior> smooth_priors(const BinGrid& grid) {
  std::vector<SmoothPrior> priors;
  for (const auto& [scales, link, log_prior] : smooth_candidates)
    priors.emplace_back(grid.log_tau, scales, link, log_prior);
  // Over very many decades, the lengths go on to a tenth of the range.
  for (double width = 5; width < (grid.log_tau.maxCoeff() - grid.log_tau[0]) / 8; width *= 2) {
    for (const SmoothLink& link : {gentle, steep})
      priors.emplace_back(grid.log_tau, FieldScales{width}, link, -1);
  }
  return priors;
}

DistributionCandidates::DistributionCandidates(Reduced data, const std::vector<SmoothPrior>& priors,
                                               Executor& executor)
    : data_(std::move(data)), peaks_(data_) {
  for (const SmoothPrior& prior : priors) {
    if (prior.scales.finest() >= std::min(data_.finest, priors.back().scales.width))
      smooth_.emplace_back(data_, prior);
  }
  executor.run(1 + Index(smooth_.size()), INFINITY, [&](Index i) {
    if (i > 0) return smooth_[i - 1].fit();
    mixtures_ = search_mixtures(peaks_, data_.y, peak_limits, executor);
  });
  Values evidence;
  std::vector<FitQuality> qualities;
  for (const Mixture& mixture : mixtures_) {
    evidence.push_back(mixture.log_evidence + (mixture.atoms.size() > 2) * log_larger_mixtures);
    qualities.push_back({mixture.squared_residual, mixture.parameters});
  }
  for (const SmoothFit& fit : smooth_)
    evidence.push_back(fit.log_evidence()), qualities.push_back(fit.quality());
  evidence_ = view(evidence);
  const Array weights = weights_from(evidence_);
  if (!weights.allFinite()) throw std::runtime_error("no candidate could be fitted");
  quality_.log_evidence = log_sum(evidence_);
  for (Index i = 0; i < weights.size(); ++i) quality_.add(weights[i], qualities[i]);
}

Posterior DistributionCandidates::draw(double share, Executor& executor) const {
  const Array weights = weights_from(estimate_power * evidence_);
  Array band_evidence = evidence_;
  for (std::size_t i = 0; i < smooth_.size(); ++i)
    band_evidence[mixtures_.size() + i] += band_log_prior - smooth_[i].log_prior();
  // Fading to nothing, so that no interval jumps where a candidate drops out.
  Array band_weights =
      (weights_from(band_power * band_evidence) - faint / std::sqrt(share)).max(0.0);
  band_weights /= band_weights.sum();
  std::vector<Posterior> parts(weights.size());
  executor.run(weights.size(), INFINITY, [&](Index i) {
    const Mixture* mixture = i < Index(mixtures_.size()) ? &mixtures_[i] : nullptr;
    const SmoothFit* fit = mixture ? nullptr : &smooth_[i - mixtures_.size()];
    const int count = 2 * int(std::ceil(pairs * share * band_weights[i]));
    if (count == 0) return;
    const auto keep = [&](Draw draw) {
      executor.check();
      draw.weight = weights[i] / count, draw.band_weight = band_weights[i] / count;
      parts[i].push_back(std::move(draw));
    };
    if (mixture) {
      draw_mixtures(peaks_, data_.y, *mixture, OppositePairs(seed_of(*mixture)), count,
                    [&](const Mixture& drawn) { keep(peaks_.render(drawn)); });
    } else {
      fit->draw(OppositePairs(weights.size() - i), count,
                [&](const Vector& drawn) { keep(Draw::on_bins(drawn, data_.lines.cols())); });
    }
  });
  Posterior draws;
  for (Posterior& part : parts) std::move(part.begin(), part.end(), std::back_inserter(draws));
  return draws;
}

}  // namespace unlaplace::detail
