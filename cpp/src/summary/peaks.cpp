#include "summary/posterior.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Of the total. A lower one lists more true peaks, and more false ones.
TUNED(smallest_share, 0.01);
// Of the intensity or the viscosity. A melt's terminal peak has little of the total.
constexpr double smallest_moment = 0.1;
// Of the lower peak beside it. A higher one parts closer peaks, and also the ripples on one.
TUNED(shallowest_valley, 0.8);
// Of a peak: the least that a draw must have of it, and that a shoulder must hold.
constexpr double least_part = 0.2;
// A peak that is less probable than this is part of the one beside it.
constexpr double least_probability = 0.33;

// The bins from one cut to the next.
struct Span {
  Index first, end;

  double sum(const Array& amplitude) const { return amplitude.segment(first, end - first).sum(); }
  Index top(const Array& amplitude) const {
    Index j;
    amplitude.segment(first, end - first).maxCoeff(&j);
    return first + j;
  }
  bool holds(Index j) const { return first <= j && j < end; }
};

// Cuts at every valley, then heals the shallowest cut until all that are left are deep.
std::vector<Span> humps(const Array& amplitude) {
  std::vector<Span> spans{{0, amplitude.size()}};
  for (Index j = 1; j + 1 < amplitude.size(); ++j) {
    if (amplitude[j] <= amplitude[j - 1] && amplitude[j + 1] > amplitude[j]) {
      spans.back().end = j;
      spans.push_back({j, amplitude.size()});
    }
  }
  const auto top = [&](std::size_t i) { return amplitude[spans[i].top(amplitude)]; };
  for (;;) {
    std::size_t shallowest = 0;
    double most = shallowest_valley;
    for (std::size_t i = 1; i < spans.size(); ++i) {
      const double depth =
          (amplitude[spans[i].first] + 1e-300) / (std::min(top(i - 1), top(i)) + 1e-300);
      if (depth > most) {
        most = depth;
        shallowest = i;
      }
    }
    if (shallowest == 0) return spans;
    spans[shallowest - 1].end = spans[shallowest].end;
    spans.erase(spans.begin() + Index(shallowest));
  }
}

enum { position, share, width, top, moment_share };
using Numbers = Eigen::Array<double, 5, 1>;

struct Bins {
  Array tau, log_tau;
  Moment moment;
};

// The top is the vertex of the parabola through the highest bin and its neighbours.
Numbers measure(const Array& amplitude, const Bins& bins, const Span& span) {
  const Array& log_tau = bins.log_tau;
  const double mass = span.sum(amplitude);
  if (!(mass > 0)) return {not_available, 0, not_available, not_available, 0};
  double mean = 0, variance = 0, shift = 0;
  for (Index j = span.first; j < span.end; ++j) mean += amplitude[j] * log_tau[j] / mass;
  // A remainder may all but cancel a faint peak.
  const double least = log_tau[span.first], most = log_tau[span.end - 1];
  mean = std::clamp(mean, least, most);
  for (Index j = span.first; j < span.end; ++j)
    variance += amplitude[j] * square(log_tau[j] - mean) / mass;
  const Index j = span.top(amplitude);
  if (j > 0 && j + 1 < amplitude.size()) {
    const double below = amplitude[j] - amplitude[j - 1], above = amplitude[j] - amplitude[j + 1];
    if (below + above > 0) shift = std::clamp(0.5 * (below - above) / (below + above), -0.5, 0.5);
    shift *= shift > 0 ? log_tau[j + 1] - log_tau[j] : log_tau[j] - log_tau[j - 1];
  }
  const auto share_of = [&](const auto& values) {
    return std::clamp(values.segment(span.first, span.end - span.first).sum() / values.sum(), 0.0,
                      1.0);
  };
  const double deviation = std::min(std::sqrt(std::max(variance, 0.0)), (most - least) / 2);
  return {std::exp(mean), share_of(amplitude), deviation / std::log(10.0),
          std::exp(log_tau[j] + shift),
          bins.moment == Moment::none ? 0 : share_of(amplitude * bins.tau)};
}

struct DrawnHumps {
  // Those that have their tops in `span`, the largest first.
  std::vector<Span> within(const Span& span) const {
    std::vector<Span> own;
    for (const Span& hump : all) {
      if (span.holds(hump.top(amplitude))) own.push_back(hump);
    }
    std::stable_sort(own.begin(), own.end(), [&](const Span& a, const Span& b) {
      return a.sum(amplitude) > b.sum(amplitude);
    });
    return own;
  }

  Array amplitude;
  std::vector<Span> all;
};

// Where most draws have a valley within this span, if they do. Their mean may show only a shoulder.
std::optional<Index> shoulder(const std::vector<DrawnHumps>& draws, const Array& weights,
                              const Span& span) {
  Array cuts = Array::Constant(weights.size(), not_available);
  for (Index i = 0; i < cuts.size(); ++i) {
    const auto own = draws[i].within(span);
    const Array& amplitude = draws[i].amplitude;
    if (own.size() < 2 || !(own[1].sum(amplitude) > least_part * span.sum(amplitude))) continue;
    // Between two lines all is valley.
    const auto [left, right] = std::minmax({own[0].top(amplitude), own[1].top(amplitude)});
    const Index cut = std::max(own[0].first, own[1].first);
    cuts[i] = double(amplitude[cut] > 0 ? cut : (left + right + 1) / 2);
  }
  if (!(cuts.isFinite().select(weights, 0).sum() > weights.sum() / 2)) return {};
  const Index cut = std::lround(weighted_quantile(cuts, weights, 0.5));
  return span.first < cut && cut < span.end ? std::optional(cut) : std::nullopt;
}

// Each draw is measured between the estimate's cuts, and also between its own. The latter differs
// where it merges this peak with a neighbour, or splits it. Returns whether enough draws have it.
bool add_intervals(Peak& peak, const std::vector<DrawnHumps>& draws, const BinnedDraws& binned,
                   const Bins& bins, const Span& span, bool on_flank) {
  const Array& weights = binned.weights;
  Eigen::Array<double, 5, Eigen::Dynamic> fixed(5, weights.size()), regrouped = fixed;
  const Matrix amplitudes = binned.with_remainders();
  double real = 0;
  for (Index i = 0; i < weights.size(); ++i) {
    const Array& amplitude = draws[i].amplitude;
    const auto own = draws[i].within(span);
    double mass = 0;
    for (const Span& hump : own) mass += hump.sum(amplitude);
    const bool has_it = mass > least_part * peak.share * amplitude.sum();
    real += has_it * weights[i];
    fixed.col(i) = measure(amplitudes.col(i), bins, span);
    regrouped.col(i) = has_it ? measure(amplitude, bins, own[0]) : Numbers(fixed.col(i));
  }
  const Array shares = fixed.row(share);
  if ((shares > least_part * peak.share).select(weights, 0).sum() <= 0.7 * weights.sum())
    return false;
  if (on_flank) peak.top = weighted_quantile(regrouped.row(top), weights, 0.5);
  const Regrouping regrouping(shares, regrouped.row(share), weights, binned.estimate_weights);
  const auto ends = [&](int row, double estimate) {
    return regrouping.widen(interval(fixed.row(row), weights, estimate), fixed.row(row),
                            regrouped.row(row));
  };
  peak.position_interval = ends(position, peak.position);
  peak.share_interval = ends(share, peak.share);
  peak.width_interval = ends(width, peak.width);
  peak.top_interval = ends(top, peak.top);
  if (bins.moment == Moment::intensity)
    peak.intensity_share_interval = ends(moment_share, peak.intensity_share);
  if (bins.moment == Moment::viscosity)
    peak.viscosity_share_interval = ends(moment_share, peak.viscosity_share);
  peak.probability = std::min(real / weights.sum(), 1.0);
  return true;
}

std::optional<Peak> peak_in(const Span& span, const Array& amplitude, const Bins& bins,
                            const std::vector<DrawnHumps>& drawn, const BinnedDraws* draws) {
  const Numbers own = measure(amplitude, bins, span);
  if (!(own[share] >= smallest_share || own[moment_share] >= smallest_moment)) return {};
  Peak peak{own[position], own[share], own[width]};
  peak.top = own[top];
  if (bins.moment == Moment::intensity) peak.intensity_share = own[moment_share];
  if (bins.moment == Moment::viscosity) peak.viscosity_share = own[moment_share];
  const Index j = span.top(amplitude);
  const bool on_flank = amplitude[j] < amplitude[std::max<Index>(j - 1, 0)] ||
                        amplitude[j] < amplitude[std::min(j + 1, amplitude.size() - 1)];
  if (draws && !add_intervals(peak, drawn, *draws, bins, span, on_flank)) return {};
  return peak;
}

}  // namespace

std::vector<Peak> find_peaks(const Values& given, const Values& tau, Moment moment,
                             const BinnedDraws* draws) {
  std::vector<Peak> peaks;
  const Array amplitude = view(given);
  const Bins bins{view(tau), view(tau).array().log(), moment};
  if (!(amplitude.sum() > 0)) return peaks;
  std::vector<DrawnHumps> drawn;
  for (Index i = 0; draws && i < draws->weights.size(); ++i)
    drawn.push_back({draws->amplitudes.col(i), humps(draws->amplitudes.col(i))});
  std::vector<Span> spans;
  for (const Span& span : humps(amplitude)) {
    const auto cut = draws ? shoulder(drawn, draws->estimate_weights, span) : std::nullopt;
    if (cut) spans.push_back({span.first, *cut});
    spans.push_back({cut.value_or(span.first), span.end});
  }
  std::vector<std::optional<Peak>> found;
  for (const Span& span : spans) found.push_back(peak_in(span, amplitude, bins, drawn, draws));
  for (std::size_t i = 0; i < spans.size();) {
    const bool left = i > 0 && found[i - 1], right = i + 1 < spans.size() && found[i + 1];
    if (!(found[i] && found[i]->probability < least_probability && (left || right))) {
      ++i;
      continue;
    }
    // Across the higher valley.
    i -= left && !(right && amplitude[spans[i].end] > amplitude[spans[i].first]);
    spans[i].end = spans[i + 1].end;
    found[i] = peak_in(spans[i], amplitude, bins, drawn, draws);
    spans.erase(spans.begin() + Index(i) + 1);
    found.erase(found.begin() + Index(i) + 1);
  }
  for (const auto& peak : found) {
    if (peak) peaks.push_back(*peak);
  }
  return peaks;
}

// That band's two edges stand for the fastest and the slowest draws.
std::vector<Peak> banded_peaks(const Distribution& result, const Values& tau, Moment moment) {
  std::vector<Peak> peaks = find_peaks(result.amplitude, tau, moment);
  const Array amplitude = view(result.amplitude), log_tau = view(tau).array().log();
  const Values edges[] = {result.cumulative_upper, result.cumulative_lower};
  const auto spans = peak_spans(amplitude, view(tau), peaks);
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    Peak& peak = peaks[k];
    const auto [first, end] = spans[k];
    const auto below = [&](int edge, Index j) { return j ? edges[edge][j - 1] : 0; };
    const double before = amplitude.head(first).sum() / amplitude.sum(),
                 after = before + peak.share;
    const double open =
        std::hypot(below(0, first) - below(1, first), below(0, end) - below(1, end)) / 2;
    peak.share_interval = {std::max(peak.share - open, 0.0), std::min(peak.share + open, 1.0)};
    for (int edge : {0, 1}) {
      double mean = log_tau[first];
      for (Index j = first + 1; j < end; ++j)
        mean += (log_tau[j] - log_tau[j - 1]) *
                std::clamp((after - below(edge, j)) / peak.share, 0.0, 1.0);
      peak.position_interval[edge] =
          edge ? std::max(std::exp(mean), peak.position) : std::min(std::exp(mean), peak.position);
    }
    peak.probability = std::erfc(-std::sqrt(2.0) * peak.share / (open + 1e-300)) - 1;
  }
  return peaks;
}

std::vector<std::pair<Index, Index>> peak_spans(const Array& amplitude, const Array& tau,
                                                const std::vector<Peak>& peaks) {
  std::vector<std::pair<Index, Index>> spans;
  const std::vector<Span> all = humps(amplitude);
  for (const Peak& peak : peaks) {
    const Index j = std::min((tau < peak.position).count(), tau.size() - 1);
    const Span own =
        *std::find_if(all.begin(), all.end(), [&](const Span& hump) { return hump.holds(j); });
    spans.emplace_back(own.first, own.end);
  }
  return spans;
}

}  // namespace unlaplace::detail
