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
    image.topRows(n) += flow, image.bottomRows(n) -= flow;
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

}  // namespace

std::vector<Peak2d> find_map_peaks(const Distribution2d& map) {
  const Values smooth = smoothed(map, map.amplitude.data());
  const auto amplitude = as_map(map, smooth.data());
  const Index rows = amplitude.rows(), cols = amplitude.cols(), size = amplitude.size();
  const std::vector<Index> tops = flood(smooth, rows, cols);
  Values volumes(size);
  const double total = amplitude.sum();
  for (Index at = 0; at < size; ++at) volumes[tops[at]] += map.amplitude[at] / total;

  // Each draw's own peaks, as their tops and shares.
  std::vector<std::vector<std::pair<Index, double>>> drawn(map.draw_weights.size());
  for (std::size_t d = 0; d < drawn.size(); ++d) {
    const Values heights = smoothed(map, map.draws.data() + Index(d) * size);
    const std::vector<Index> own = flood(heights, rows, cols);
    Values shares(size);
    for (Index at = 0; at < size; ++at) shares[own[at]] += heights[at];
    for (Index at = 0; at < size; ++at) {
      // At the edge it may as well be something beyond, or an error.
      const bool inside = at / cols % (rows - 1) && at % cols % (cols - 1);
      if (own[at] == at && inside) drawn[d].emplace_back(at, shares[at]);
    }
  }

  std::vector<Peak2d> peaks;
  for (Index top = 0; top < size; ++top) {
    if (!(volumes[top] >= least_map_share)) continue;
    RowMatrix covered(rows, cols);
    for (Index at = 0; at < size; ++at) covered.data()[at] = tops[at] == top;
    double probability = 0;
    for (std::size_t d = 0; d < drawn.size(); ++d) {
      double share = 0;
      for (const auto& [at, part] : drawn[d]) share += tops[at] == top ? part : 0;
      probability += share > 0.3 * volumes[top] ? map.draw_weights[d] : 0;
    }
    if (probability < 0.5 && volumes[top] < 5 * least_map_share) continue;
    const Index i = top / cols, j = top % cols;
    peaks.push_back(
        {summarise_region(map, covered),
         {refined_top(map.tau1, i, amplitude.col(j)), refined_top(map.tau2, j, amplitude.row(i))},
         std::min(probability, 1.0)});
  }
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const Peak2d& a, const Peak2d& b) { return a.share > b.share; });
  return peaks;
}

}  // namespace unlaplace::detail
