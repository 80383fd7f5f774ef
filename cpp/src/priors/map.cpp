#include "priors/map.hpp"

#include "infer/weights.hpp"
#include "priors/blobs.hpp"
#include "priors/map_field.hpp"
#include "support/random.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

constexpr double diagonal = pi / 4, field_cooling = 0.01;
// The first is the pilot, and the others follow by cost. Their links run from nearly exponential,
// for peaks with tails, to nearly clipped and to capped, for edges and flat tops.
const FieldPrior field_priors[] = {
    {0.9, 0.9, 0, 0.05, -5, 4, false, 2},
    {0.6, 0.6, 0, 0.5, -6, 3.5, false, candidate("map_rough", 2)},
    {0.9, 0.9, 0, 0.2, -18, 20, true, candidate("map_narrow_capped", 2)},
    {1.35, 1.35, 0, 0.5, -18, 14, false, candidate("map_clipped", 2)},
    {1.35, 1.35, 0, 0.2, -18, 20, true, candidate("map_capped", 2)},
    {3, 1, diagonal, 0.2, -8, 8, true, candidate("map_long_ridge_capped", 2)},
    {2, 2, 0, 0.2, -18, 20, true, candidate("map_broad_capped", 2)},
    {2, 2, 0, 0.03, -10, 9, false, candidate("map_broad_clipped", 2)},
};

// Of antithetic draws. More give steadier intervals, and take longer.
TUNED(map_pairs, 32);
// A higher power is sharper where the best candidate is right, and worse where it is not.
TUNED(map_estimate_power, 0.25);
// A lower power widens the intervals, and raises their coverage.
TUNED(map_band_power, 0.15);
// A weight that is not worth a pair of draws. A higher one saves time, and thins the tails.
TUNED(map_faint, 0.005);

MapFit fit_field(const MapData& data, const FieldPrior& prior, const Vector& extras,
                 Executor& executor) {
  const auto field = std::make_shared<MapField>(data.space.sides, prior);
  Vector start(field->size() + map_extras);
  start << field->flat(), extras;
  return {data, field, start, field_cooling, executor};
}

}  // namespace

MapFit fit_pilot(const MapData& data, const MapFit* earlier, Executor& executor) {
  if (earlier) return {data, earlier->surface(), earlier->best.z, field_cooling, executor};
  return fit_field(data, field_priors[0], Vector::Zero(map_extras), executor);
}

std::vector<MapFit> fit_candidates(const MapData& data, const MapFit& pilot, Executor& executor) {
  std::vector<std::vector<MapFit>> found(1 + std::size(field_priors));
  executor.run(Index(found.size()), INFINITY, [&](Index i) {
    if (i < 2) {
      found[i] = search_blobs(data, pilot, i == 0, executor);
    } else if (std::isfinite(field_priors[i - 1].log_prior)) {
      found[i].push_back(
          fit_field(data, field_priors[i - 1], pilot.best.z.tail(map_extras), executor));
    }
  });
  std::vector<MapFit> fits{pilot};
  for (auto& some : found) std::move(some.begin(), some.end(), std::back_inserter(fits));
  std::stable_sort(fits.begin(), fits.end(),
                   [](const MapFit& a, const MapFit& b) { return a.score() > b.score(); });
  if (!(fits[0].score() > -1e300)) throw std::runtime_error("no map could be fitted");
  return fits;
}

MapPosterior draw_maps(const std::vector<MapFit>& fits, Executor& executor) {
  Array scores(fits.size());
  for (Index i = 0; i < scores.size(); ++i) scores[i] = fits[i].score();
  const Weights weights = Weights(scores, {map_estimate_power, map_band_power}).fade(map_faint);
  std::vector<std::pair<const MapFit*, Vector>> tasks;
  Values own, own_band;
  for (Index i = 0; i < weights.band.size(); ++i) {
    Antithetic noise(std::uint64_t(fits[i].surface()->size()));
    const int count = weights.draws(i, map_pairs);
    for (int k = 0; k < count; ++k) {
      tasks.emplace_back(&fits[i],
                         noise.next(fits[i].best.residual.size() + fits[i].best.z.size()));
      own.push_back(weights.estimate[i] / count);
      own_band.push_back(weights.band[i] / count);
    }
  }
  MapPosterior posterior{std::vector<MapDraw>(tasks.size()), view(own), view(own_band)};
  executor.run(Index(tasks.size()), INFINITY, [&](Index i) {
    posterior.draws[i] = tasks[i].first->drawn(tasks[i].second);
    posterior.weights[i] *= std::max(breadth(posterior.draws[i].shown), 1.0);
  });
  posterior.weights /= posterior.weights.sum();
  return posterior;
}

}  // namespace unlaplace::detail
