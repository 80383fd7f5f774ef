#include "summary/posterior.hpp"
#include "summary/region.hpp"

namespace unlaplace::detail {
namespace {

// A hump is a peak of its own if the pass to a higher one is this much lower than its top, and
// it has this share of the total.
constexpr double deep_pass = 0.8, least_map_share = 0.01;
constexpr double empty_ground = 1e-3;  // of the highest bin

template <class Visit>
void each_neighbour(Index at, Index rows, Index cols, Visit visit) {
  for (Index i = std::max<Index>(at / cols - 1, 0); i < std::min(at / cols + 2, rows); ++i) {
    for (Index j = std::max<Index>(at % cols - 1, 0); j < std::min(at % cols + 2, cols); ++j)
      visit(i * cols + j);
  }
}

// Bins cut a thin ridge into beads, which this joins again.
Values smoothed(const Distribution2d& map, const double* values) {
  Matrix image = as_map(map, values).cwiseMax(0.0);
  for (int pass = 0; pass < 2; ++pass) {
    const Index n = image.rows() - 1;
    const Matrix flow = (image.bottomRows(n) - image.topRows(n)) / 6;
    image.topRows(n) += flow;
    image.bottomRows(n) -= flow;
    image.transposeInPlace();
  }
  return to_std(image.transpose().reshaped());
}

// For each bin, the top of its peak. Bins are taken from the highest down, and each joins its
// highest neighbour.
std::vector<Index> flood(const Values& heights, Index rows, Index cols) {
  std::vector<Index> order = sorting(heights), parent(heights.size(), -1);
  std::reverse(order.begin(), order.end());
  const auto top = [&](Index at) {
    while (parent[at] != at) at = parent[at] = parent[parent[at]];
    return at;
  };
  for (Index at : order) {
    Index highest = at;
    each_neighbour(at, rows, cols, [&](Index next) {
      if (parent[next] >= 0 && (highest == at || heights[next] > heights[highest])) highest = next;
    });
    parent[at] = highest == at ? at : top(highest);
    each_neighbour(at, rows, cols, [&](Index next) {
      if (parent[next] < 0) return;
      Index low = top(next), high = top(at);
      if (heights[low] > heights[high]) std::swap(low, high);
      if (heights[at] > deep_pass * heights[low] || heights[low] < empty_ground * heights[order[0]])
        parent[low] = high;
    });
  }
  for (Index at : order) parent[at] = top(at);
  return parent;
}

// Where a parabola through the logarithms of three bins is highest.
double refined_top(const Values& tau, Index at, const Array& heights) {
  if (at == 0 || at + 1 == heights.size()) return tau[at];
  const Array logs = heights.segment(at - 1, 3).max(1e-3 * heights[at]).log();
  const double bend = 2 * logs[1] - logs[0] - logs[2];
  const double shift = bend > 0 ? std::clamp((logs[2] - logs[0]) / (2 * bend), -0.5, 0.5) : 0;
  return tau[at] * std::pow(tau[at + 1] / tau[at - 1], shift / 2);
}

// A map, divided along its valleys.
struct Basins {
  Basins(const Distribution2d& map, const double* values)
      : map(&map),
        values(values),
        heights(smoothed(map, values)),
        rows(Index(map.tau1.size())),
        cols(Index(map.tau2.size())),
        tops(flood(heights, rows, cols)),
        shares(heights.size()) {
    const double total = view(heights).sum();
    for (std::size_t at = 0; at < tops.size(); ++at) shares[tops[at]] += heights[at] / total;
  }

  RowMatrix covered(Index top) const {
    RowMatrix bins(rows, cols);
    for (Index at = 0; at < bins.size(); ++at) bins.data()[at] = tops[at] == top;
    return bins;
  }

  Pair place(Index at) const {
    const auto image = as_map(*map, heights.data());
    return {refined_top(map->tau1, at / cols, image.col(at % cols)),
            refined_top(map->tau2, at % cols, image.row(at / cols))};
  }

  // At the edge a top may as well be something beyond, or an error.
  bool is_inner_top(Index at) const {
    return tops[at] == at && at / cols % (rows - 1) && at % cols % (cols - 1);
  }

  const Distribution2d* map;
  const double* values;
  Values heights;
  Index rows, cols;
  std::vector<Index> tops;
  Values shares;  // by top
};

// Each draw is measured in the estimate's basin, and also in the largest of its own that has its
// top there.
Peak2d measure_peak(const Basins& estimate, Index top, const std::vector<Basins>& draws,
                    const Array& estimate_weights) {
  const Distribution2d& map = *estimate.map;
  const RowMatrix covered = estimate.covered(top);
  const Array weights = view(map.draw_weights);
  Peak2d peak{summarise_region(map, covered), estimate.place(top), 0};
  Eigen::Array3Xd fixed(3, weights.size()), own = fixed;
  Eigen::Array2Xd places(2, weights.size());
  for (Index d = 0; d < weights.size(); ++d) {
    const Basins& draw = draws[d];
    double share = 0;
    Index largest = -1, highest = top;
    for (Index at = 0; at < covered.size(); ++at) {
      if (estimate.tops[at] != top) continue;
      if (draw.heights[at] > draw.heights[highest]) highest = at;
      if (!draw.is_inner_top(at)) continue;
      share += draw.shares[at];
      if (largest < 0 || draw.shares[at] > draw.shares[largest]) largest = at;
    }
    const bool has_it = share > 0.3 * peak.share;
    peak.probability = std::min(peak.probability + has_it * weights[d], 1.0);
    fixed.col(d) = map_moments(map, draw.values, covered);
    own.col(d) = map_moments(map, draw.values, has_it ? draw.covered(largest) : covered);
    const Pair place = draw.place(highest);
    places.col(d) << place[0], place[1];
  }
  const Regrouping regrouping(fixed.row(0), own.row(0), weights, estimate_weights);
  peak.share_interval = regrouping.widen(peak.share_interval, fixed.row(0), own.row(0).min(1.0));
  for (int k : {0, 1}) {
    peak.log_mean_interval[k] =
        regrouping.widen(peak.log_mean_interval[k], fixed.row(k + 1).exp(), own.row(k + 1).exp());
    peak.top_interval[k] = interval(places.row(k), weights, peak.top[k]);
  }
  peak.ratio_interval = regrouping.widen(peak.ratio_interval, (fixed.row(1) - fixed.row(2)).exp(),
                                         (own.row(1) - own.row(2)).exp());
  for (double& end : peak.share_interval) end = std::clamp(end, 0.0, 1.0);
  return peak;
}

}  // namespace

std::vector<Peak2d> find_map_peaks(const Distribution2d& map, const Matrix& plain,
                                   const Array& estimate_weights) {
  const Basins estimate(map, map.amplitude.data());
  std::vector<Basins> draws;
  for (Index d = 0; d < plain.cols(); ++d) draws.emplace_back(map, plain.col(d).data());
  std::vector<Peak2d> peaks;
  for (Index top = 0; top < plain.rows(); ++top) {
    if (!(estimate.shares[top] >= least_map_share)) continue;
    const Peak2d peak = measure_peak(estimate, top, draws, estimate_weights);
    if (peak.probability >= 0.5 || peak.share >= 5 * least_map_share) peaks.push_back(peak);
  }
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const Peak2d& a, const Peak2d& b) { return a.share > b.share; });
  return peaks;
}

}  // namespace unlaplace::detail
