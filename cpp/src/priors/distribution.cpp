#include "priors/distribution.hpp"

#include "support/tuning.hpp"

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
// A new one goes first, so that the others keep their random numbers.
const SmoothCandidate smooth_candidates[] = {
    {{1.2}, {5, -8, 5}, candidate("field_spiky", -1.5)},
    {{2.6}, clipped, candidate("field_smooth_clipped", -0.3)},
    {{0.5}, {0.5, -4, 5}, candidate("field_rough", -4)},
    {{0.8}, exponential, candidate("field_narrow", -0.9)},
    {{1.4, 0.03, 3}, clipped, candidate("field_narrow_clipped", -1.6)},
    {{2.2, 0.01, 5}, exponential, candidate("field_tailed", 0)},
    {{2.2, 0.1, 3}, clipped, candidate("field_rippled_clipped", -1.4)},
    {{3, 0.05, 3}, steep, candidate("field_broad_steep", 0.5)},
    {{3, 0.05, 3}, clipped, candidate("field_broad_clipped", 0.2)},
    {{2.6}, gentle, candidate("field_smooth_gentle", 1.7)},
    {{2.6}, soft, candidate("field_smooth_soft", -0.3)},
};
constexpr SearchLimits peak_limits{6, 2, 2};
// Of antithetic draws. More give steadier intervals, and take longer.
TUNED(decay_pairs, 64);
// A higher power is sharper where the best candidate is right, and worse where it is not.
TUNED(decay_estimate_power, 1.2);
// A lower power widens the band, and raises its coverage.
TUNED(decay_band_power, 0.4);
// In the band all fields have this log prior, since the least likely are the most cautious. A
// higher one widens the band around simple peaks.
TUNED(field_band_log_prior, -3.7);
// A weight that is not worth a pair of draws. A higher one saves time, and thins the band's tails.
TUNED(decay_faint, 0.003);

// A candidate keeps its random numbers whatever the others do.
std::uint64_t seed_of(const Mixture& mixture) {
  std::uint64_t seed = 100;
  for (const Atom& atom : mixture.atoms) seed += std::uint64_t(1) << (3 * atom.kind);
  return seed;
}

// A field's amplitudes end with that of the limit, if there is one.
Draw draw_from(const Vector& amplitudes, const Reduced& data) {
  Draw draw = Draw::on_bins(amplitudes.head(data.bins.cols()), data.lines.cols());
  if (data.limit > 0) draw.exact.tail(1) = amplitudes.tail(1);
  return draw;
}

}  // namespace

std::vector<SmoothPrior> smooth_priors(const BinGrid& grid, bool has_limit) {
  std::vector<SmoothPrior> priors;
  for (const auto& [scales, link, log_prior] : smooth_candidates)
    if (std::isfinite(log_prior))
      priors.emplace_back(grid.log_tau, scales, link, log_prior, has_limit);
  // Over very many decades, the lengths go on to a tenth of the range.
  for (double width = 5; width < (grid.log_tau.maxCoeff() - grid.log_tau[0]) / 8; width *= 2) {
    for (const SmoothLink& link : {gentle, steep})
      priors.emplace_back(grid.log_tau, FieldScales{width}, link, -1, has_limit);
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
    evidence.push_back(mixture.log_evidence);
    qualities.push_back({mixture.squared_residual, mixture.parameters});
  }
  for (const SmoothFit& fit : smooth_) {
    evidence.push_back(fit.quality().log_evidence);
    qualities.push_back(fit.quality());
  }
  evidence_ = view(evidence);
  const Array weights = Weights(evidence_, {1, 1}).estimate;
  quality_.log_evidence = log_sum(evidence_);
  for (Index i = 0; i < weights.size(); ++i) quality_.add(weights[i], qualities[i]);
}

Vector DistributionCandidates::mode() const {
  std::size_t best;
  evidence_.maxCoeff(&best);
  if (best < mixtures_.size()) return peaks_.render(mixtures_[best]).exact;
  return draw_from(smooth_[best - mixtures_.size()].amplitudes(), data_).exact;
}

Posterior DistributionCandidates::draw(double share, Executor& executor) const {
  Array for_band = evidence_;
  for (std::size_t i = 0; i < smooth_.size(); ++i)
    for_band[mixtures_.size() + i] += field_band_log_prior - smooth_[i].log_prior();
  // The best mixtures are also tried with a hidden part, for the band alone. Its odds are not
  // tempered, or every signal would seem to hide one.
  std::vector<Mixture> with_hidden;
  const Places order = sorting(to_std(-evidence_.head(mixtures_.size())));
  for (std::size_t k = 0; data_.has_hidden && k < std::min<std::size_t>(order.size(), 2); ++k) {
    const Mixture& plain = mixtures_[order[k]];
    // What a further fit gains by itself, where the first stopped early, is no sign of that part.
    const double gain =
        std::max(fit_mixture(peaks_, data_.y, plain.atoms).log_evidence - plain.log_evidence, 0.0);
    for (bool instead : {false, true}) {
      with_hidden.push_back(fit_mixture(peaks_, data_.y, Peaks::with_hidden(plain.atoms, instead)));
      with_hidden.back().log_evidence -= gain;
    }
  }
  const Index usual = evidence_.size();
  Array for_estimate = Array::Constant(usual + Index(with_hidden.size()), -INFINITY);
  for_estimate.head(usual) = evidence_;
  const double top = log_sum(decay_band_power * for_band);
  for_band.conservativeResize(for_estimate.size());
  for (std::size_t k = 0; k < with_hidden.size(); ++k) {
    const double odds = std::min(with_hidden[k].log_evidence - quality_.log_evidence, -1.0);
    for_band[usual + k] = (top + odds) / decay_band_power;
  }
  Weights weights(for_estimate, {decay_estimate_power, decay_band_power}, for_band);
  weights.fade(decay_faint / std::sqrt(share));
  std::vector<Posterior> parts(for_band.size());
  executor.run(for_band.size(), INFINITY, [&](Index i) {
    const Mixture* mixture = i < Index(mixtures_.size()) ? &mixtures_[i]
                             : i >= usual                ? &with_hidden[i - usual]
                                                         : nullptr;
    const SmoothFit* fit = mixture ? nullptr : &smooth_[i - mixtures_.size()];
    const int count = weights.draws(i, decay_pairs * share);
    if (count == 0) return;
    const auto keep = [&](Draw draw) {
      executor.check();
      draw.weight = weights.estimate[i] / count;
      draw.band_weight = weights.band[i] / count;
      parts[i].push_back(std::move(draw));
    };
    if (mixture) {
      draw_mixtures(peaks_, data_.y, *mixture, Antithetic(seed_of(*mixture)), count,
                    [&](const Mixture& drawn) { keep(peaks_.render(drawn)); });
    } else {
      fit->draw(Antithetic(evidence_.size() - i), count,
                [&](const Vector& drawn) { keep(draw_from(drawn, data_)); });
    }
  });
  Posterior draws;
  for (Posterior& part : parts) std::move(part.begin(), part.end(), std::back_inserter(draws));
  return draws;
}

}  // namespace unlaplace::detail
