#include "map/stages.hpp"

#include "summary/posterior.hpp"
#include "summary/region.hpp"

namespace unlaplace::detail {
namespace {

// `draws` has a column for each.
void add_band(const Matrix& draws, const Array& weights, const Values& estimate, Values& lower,
              Values& upper) {
  for (Index i = 0; i < draws.rows(); ++i) {
    const Interval band = interval(draws.row(i), weights, estimate[i]);
    lower.push_back(std::max(band[0], 0.0));
    upper.push_back(band[1]);
  }
}

}  // namespace

MapDraw mean_draw(const MapPosterior& posterior) {
  const Matrix zero = 0 * posterior.draws[0].shown;
  MapDraw mean{zero, zero, {0, 0}, 0};
  for (Index i = 0; i < posterior.weights.size(); ++i) {
    const MapDraw& draw = posterior.draws[i];
    const double weight = posterior.weights[i];
    mean.amplitudes += weight * draw.amplitudes;
    mean.shown += weight * draw.shown;
    for (int k : {0, 1}) mean.factors[k] += weight * draw.factors[k];
    mean.offset += weight * draw.offset;
  }
  return mean;
}

Distribution2d summarise_map(const Sides& sides, const MapPosterior& posterior, const MapDraw& mean,
                             const std::vector<Matrix>& remainders, double unit) {
  const double scale = unit / (sides[0].height * sides[1].height);
  const Array& weights = posterior.band_weights;
  const Index count = weights.size();
  Matrix shown(mean.shown.size(), count), exact = shown, plain = shown;
  Matrix sums[] = {Matrix(sides[0].bins(), count), Matrix(sides[1].bins(), count)};
  Array factors[] = {Array(count), Array(count)}, offsets(count);
  for (Index i = 0; i < count; ++i) {
    const MapDraw& draw = posterior.draws[i];
    const Matrix& change = remainders[i];
    const Matrix whole = draw.shown + change;
    const auto shares = [](const Matrix& part) -> Vector {
      return part.transpose().reshaped() / (part.sum() + 1e-300);
    };
    shown.col(i) = scale * whole.transpose().reshaped();
    exact.col(i) = shares(draw.amplitudes + change);
    plain.col(i) = shares(draw.amplitudes);
    sums[0].col(i) = scale * whole.rowwise().sum();
    sums[1].col(i) = scale * whole.colwise().sum().transpose();
    for (int k : {0, 1}) factors[k][i] = draw.factors[k];
    offsets[i] = unit * draw.offset;
  }

  Distribution2d map;
  map.tau1 = sides[0].tau;
  map.tau2 = sides[1].tau;
  map.amplitude = to_std(scale * mean.shown.transpose().reshaped());
  add_band(shown, weights, map.amplitude, map.lower, map.upper);
  for (int k : {0, 1}) {
    Marginal& marginal = map.marginals[k];
    marginal.tau = sides[k].tau;
    marginal.amplitude = to_std((k ? Vector(scale * mean.shown.colwise().sum())
                                   : Vector(scale * mean.shown.rowwise().sum())));
    add_band(sums[k], weights, marginal.amplitude, marginal.lower, marginal.upper);
  }
  map.draws = to_std(exact.reshaped());
  map.draw_weights = to_std(weights);
  map.total = scale * mean.shown.sum();
  map.offset = unit * mean.offset;
  map.offset_interval = interval(offsets, weights, map.offset);
  map.total_interval = interval(shown.colwise().sum(), weights, map.total);
  map.total_interval[0] = std::max(map.total_interval[0], 0.0);
  const Region whole = region(map, whole_range);
  map.log_mean = whole.log_mean;
  map.log_mean_interval = whole.log_mean_interval;
  for (int k : {1, 0}) {
    if (sides[k].factor.spread == 0) continue;
    (sides[k].inverts ? map.inversion_factor : map.saturation_factor) = mean.factors[k];
    (sides[k].inverts ? map.inversion_factor_interval : map.saturation_factor_interval) =
        interval(factors[k], weights, mean.factors[k]);
  }
  map.peaks = find_map_peaks(map, plain, posterior.weights);
  return map;
}

}  // namespace unlaplace::detail
