#include "summary/region.hpp"

#include "forward/axis.hpp"
#include "summary/posterior.hpp"
#include "support/dense.hpp"

namespace unlaplace::detail {

Eigen::Array3d map_moments(const Distribution2d& map, const double* values,
                           const RowMatrix& covered) {
  const Vector first = view(map.tau1).array().log(), second = view(map.tau2).array().log();
  const RowMatrix part = as_map(map, values).cwiseProduct(covered);
  const double volume = part.sum(), over = volume > 0 ? volume : not_available;
  // A remainder may all but cancel a faint part.
  const auto mean = [&](const Vector& sums, const Vector& log_tau) {
    return std::clamp(sums.dot(log_tau) / over, log_tau.minCoeff(), log_tau.maxCoeff());
  };
  return {volume, mean(part.rowwise().sum(), first), mean(part.colwise().sum(), second)};
}

Region summarise_region(const Distribution2d& map, const RowMatrix& covered) {
  const Eigen::Array3d own = map_moments(map, map.amplitude.data(), covered);
  const Array weights = view(map.draw_weights);
  Eigen::Array3Xd drawn(3, weights.size());
  for (Index i = 0; i < weights.size(); ++i)
    drawn.col(i) = map_moments(map, map.draws.data() + i * covered.size(), covered);
  const auto of_log = [&](const Array& logs, double estimate) {
    const Interval found = interval(logs, weights, estimate);
    return Interval{std::exp(found[0]), std::exp(found[1])};
  };

  Region region;
  // A copy is aligned. The order of a view's sum depends on where its values happen to lie.
  const Array amplitude = view(map.amplitude);
  region.share = std::min(own[0] / amplitude.sum(), 1.0);
  region.share_interval = interval(drawn.row(0), weights, region.share);
  for (double& end : region.share_interval) end = std::clamp(end, 0.0, 1.0);
  for (int k : {0, 1}) {
    region.log_mean[k] = std::exp(own[k + 1]);
    region.log_mean_interval[k] = of_log(drawn.row(k + 1), own[k + 1]);
  }
  region.ratio = std::exp(own[1] - own[2]);
  region.ratio_interval = of_log(drawn.row(1) - drawn.row(2), own[1] - own[2]);
  return region;
}

namespace {

void require_whole(const Distribution2d& map) {
  const std::size_t size = map.tau1.size() * map.tau2.size();
  require(map.tau1.size() > 1 && map.tau2.size() > 1 && map.amplitude.size() == size &&
              map.draws.size() == size * map.draw_weights.size(),
          "the map is not as distribution2d returned it");
}

Vector covered_by(const Values& tau, const Interval& limits) {
  require(0 <= limits[0] && limits[0] < limits[1], "a region's limits must be 0 <= low < high");
  return view(covered_below(tau, limits[1])) - view(covered_below(tau, limits[0]));
}

// Each row of bins is cut into strips, and each strip is covered between its crossings of the
// outline.
RowMatrix covered_by(const Distribution2d& map, const std::vector<Pair>& corners) {
  constexpr int strips = 32;
  const Array edges = view(bin_edges(map.tau1));
  RowMatrix covered = RowMatrix::Zero(Index(map.tau1.size()), Index(map.tau2.size()));
  for (Index strip = 0; strip < strips * covered.rows(); ++strip) {
    const Index i = strip / strips;
    const double at =
        std::exp(edges[i] + (edges[i + 1] - edges[i]) * (double(strip % strips) + 0.5) / strips);
    Values crossings;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const Pair &a = corners[k], &b = corners[(k + 1) % corners.size()];
      if ((a[0] < at) == (b[0] < at)) continue;
      crossings.push_back(a[1] *
                          std::pow(b[1] / a[1], std::log(at / a[0]) / std::log(b[0] / a[0])));
    }
    std::sort(crossings.begin(), crossings.end());
    for (std::size_t k = 0; k + 1 < crossings.size(); k += 2) {
      if (crossings[k] < crossings[k + 1])
        covered.row(i) +=
            covered_by(map.tau2, {crossings[k], crossings[k + 1]}).transpose() / strips;
    }
  }
  return covered;
}

}  // namespace

}  // namespace unlaplace::detail

namespace unlaplace {

Region region(const Distribution2d& map, Interval tau1, Interval tau2) {
  using namespace detail;
  const FloatingPointScope floating_point;
  require_whole(map);
  return summarise_region(
      map, product(covered_by(map.tau1, tau1), covered_by(map.tau2, tau2).transpose()));
}

Region polygon_region(const Distribution2d& map, const std::vector<Pair>& corners) {
  using namespace detail;
  const FloatingPointScope floating_point;
  require_whole(map);
  require(corners.size() >= 3, "a polygon needs at least 3 corners");
  for (const Pair& corner : corners) {
    require(corner[0] > 0 && corner[1] > 0 && std::isfinite(corner[0] + corner[1]),
            "a polygon's corners must be positive and finite");
  }
  return summarise_region(map, covered_by(map, corners));
}

}  // namespace unlaplace
