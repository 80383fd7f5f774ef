#include "summary/posterior.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Of the total. A lower one lists more true peaks, and more false ones.
TUNED(smallest_share, 0.01);
// Of the lower peak beside it. A higher one parts closer peaks, and also the ripples on one.
TUNED(shallowest_valley, 0.8);

// Cuts at every valley, then heals the shallowest cut until all that are left are deep.
std::vector<Index> valleys(const Array& amplitude) {
  std::vector<Index> cuts{0};
  for (Index j = 1; j + 1 < amplitude.size(); ++j) {
    if (amplitude[j] <= amplitude[j - 1] && amplitude[j + 1] > amplitude[j]) cuts.push_back(j);
  }
  cuts.push_back(amplitude.size());
  const auto top = [&](std::size_t i) {
    return amplitude.segment(cuts[i], cuts[i + 1] - cuts[i]).maxCoeff();
  };
  for (;;) {
    std::size_t shallowest = 0;
    double most = shallowest_valley;
    for (std::size_t i = 1; i + 1 < cuts.size(); ++i) {
      const double depth = (amplitude[cuts[i]] + 1e-300) / (std::min(top(i - 1), top(i)) + 1e-300);
      if (depth > most) most = depth, shallowest = i;
    }
    if (shallowest == 0) return cuts;
    cuts.erase(cuts.begin() + Index(shallowest));
  }
}

// Of each column, between two cuts.
struct Moments {
  Moments(const Matrix& amplitudes, const Array& log_tau, Index first, Index count) {
    const Matrix inside = amplitudes.middleRows(first, count);
    const Array u = log_tau.segment(first, count), mass = inside.colwise().sum();
    position = log_means(inside, u);
    share = mass / amplitudes.colwise().sum().transpose().array();
    width.resize(mass.size());
    for (Index i = 0; i < mass.size(); ++i) {
      const double spread = (inside.col(i).array() * (u - std::log(position[i])).square()).sum();
      width[i] = std::sqrt(spread / mass[i]) / std::log(10.0);
    }
  }

  Array position, share, width;
};

// The vertex of the parabola through the highest bin and its neighbours.
double top_of(const Array& amplitude, const Array& log_tau, Index first, Index count) {
  Index j;
  amplitude.segment(first, count).maxCoeff(&j);
  if ((j += first) == 0 || j + 1 == amplitude.size()) return std::exp(log_tau[j]);
  const double below = amplitude[j] - amplitude[j - 1], above = amplitude[j] - amplitude[j + 1];
  const double shift =
      below + above > 0 ? std::clamp(0.5 * (below - above) / (below + above), -0.5, 0.5) : 0;
  return std::exp(log_tau[j] +
                  shift * (shift > 0 ? log_tau[j + 1] - log_tau[j] : log_tau[j] - log_tau[j - 1]));
}

// The weight of the draws that have a peak of their own between these cuts, with a fifth of this
// one's share or more. A draw in which it is only the flank of another does not count.
double probability_of(const BinnedDraws& draws, Index first, Index count, double share) {
  double weight = 0;
  for (Index i = 0; i < draws.weights.size(); ++i) {
    const Array amplitude = draws.amplitudes.col(i);
    const std::vector<Index> cuts = valleys(amplitude);
    double mass = 0;
    for (std::size_t k = 0; k + 1 < cuts.size(); ++k) {
      const auto part = amplitude.segment(cuts[k], cuts[k + 1] - cuts[k]);
      Index top;
      part.maxCoeff(&top);
      if (cuts[k] + top >= first && cuts[k] + top < first + count) mass += part.sum();
    }
    if (mass > 0.2 * share * amplitude.sum()) weight += draws.weights[i];
  }
  return std::min(weight / draws.weights.sum(), 1.0);
}

}  // namespace

std::vector<Peak> find_peaks(const Values& amplitude, const Values& tau, const BinnedDraws* draws) {
  std::vector<Peak> peaks;
  if (amplitude.empty() || !(view(amplitude).sum() > 0)) return peaks;
  const Array log_tau = view(tau).array().log();
  const std::vector<Index> cuts = valleys(view(amplitude));
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const Index first = cuts[i], count = cuts[i + 1] - first;
    const Moments own(view(amplitude), log_tau, first, count);
    Peak peak{own.position[0], own.share[0], own.width[0]};
    peak.top = top_of(view(amplitude), log_tau, first, count);
    if (!(peak.share >= smallest_share)) continue;
    if (draws) {
      const Moments drawn(draws->amplitudes, log_tau, first, count);
      const Array& weights = draws->weights;
      if ((drawn.share > 0.2 * peak.share).select(weights, 0).sum() <= 0.7 * weights.sum())
        continue;
      peak.probability = probability_of(*draws, first, count, peak.share);
      peak.position_interval = interval(drawn.position, weights, peak.position);
      peak.share_interval = interval(drawn.share, weights, peak.share);
      peak.width_interval = interval(drawn.width, weights, peak.width);
    }
    peaks.push_back(peak);
  }
  return peaks;
}

}  // namespace unlaplace::detail
