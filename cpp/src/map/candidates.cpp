#include "map/candidates.hpp"

#include "map/blob_search.hpp"
#include "map/field.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {
namespace {

constexpr double diagonal = pi / 4, field_cooling = 0.01;
// The first is the pilot, and the others follow by cost. Their links run from nearly exponential,
// for peaks with tails, to nearly clipped and to capped, for edges and flat tops.
constexpr FieldPrior field_priors[] = {
    {0.9, 0.9, 0, 0.05, -5, 4, false},    {0.6, 0.6, 0, 0.5, -6, 3.5, false},
    {0.9, 0.9, 0, 0.2, -18, 20, true},    {1.8, 0.6, diagonal, 0.05, -5, 4, false},
    {0.9, 0.9, 0, 0.005, -25, 25, false}, {1.35, 1.35, 0, 0.5, -18, 14, false},
    {1.35, 1.35, 0, 0.2, -18, 20, true},  {3, 1, diagonal, 0.2, -8, 8, true},
    {3, 1, diagonal, 0.5, -10, 7, false}, {2, 2, 0, 0.05, -5, 4, false},
    {2, 2, 0, 0.2, -18, 20, true},        {2, 2, 0, 0.03, -10, 9, false},
};

constexpr int map_pairs = 32;  // of opposite draws
// Evidence is overconfident when no candidate is the truth, so it counts with a small power. And
// fields that fit as well as the best candidate keep some weight, however simple that one is.
struct Caution {
  double power, kept;
};
constexpr Caution for_estimate{0.25, 0.03}, for_band{0.15, 0.1};

MapFit fit_field(const MapData& data, const FieldPrior& prior, const Vector& extras,
                 Executor& executor) {
  const auto field = std::make_shared<Field>(data.space.sides, prior);
  Vector start(field->size() + map_extras);
  start << field->flat(), extras;
  return {data, field, start, field_cooling, executor};
}

Array weigh_fits(const std::vector<MapFit>& fits, const Caution& caution) {
  Array all(fits.size()), fields = Array::Constant(fits.size(), -1e300);
  double kept = 0;
  for (Index i = 0; i < all.size(); ++i) {
    all[i] = caution.power * (fits[i].log_evidence() - fits[0].log_evidence());
    if (!dynamic_cast<const Field*>(fits[i].surface().get())) continue;
    const double excess = fits[i].residual().squaredNorm() - fits[0].residual().squaredNorm();
    fields[i] = all[i], kept = std::max(kept, caution.kept * std::exp(-std::max(excess, 0.0) / 30));
  }
  return (1 - kept) * weights_from(all) + kept * weights_from(fields);
}

}  // namespace

MapFit fit_pilot(const MapData& data, const MapFit* earlier, Executor& executor) {
  if (earlier) return {data, earlier->surface(), earlier->parameters(), field_cooling, executor};
  return fit_field(data, field_priors[0], Vector::Zero(map_extras), executor);
}

std::vector<MapFit> fit_candidates(const MapData& data, const MapFit& pilot, Executor& executor) {
  std::vector<std::vector<MapFit>> found(1 + std::size(field_priors));
  executor.run(Index(found.size()), INFINITY, [&](Index i) {
    if (i < 2) {
      found[i] = search_blobs(data, pilot, i == 0, executor);
    } else {
      found[i].push_back(
          fit_field(data, field_priors[i - 1], pilot.parameters().tail(map_extras), executor));
    }
  });
  std::vector<MapFit> fits{pilot};
  for (auto& some : found) std::move(some.begin(), some.end(), std::back_inserter(fits));
  std::stable_sort(fits.begin(), fits.end(), [](const MapFit& a, const MapFit& b) {
    return a.log_evidence() > b.log_evidence();
  });
  if (!(fits[0].log_evidence() > -1e300)) throw std::runtime_error("no map could be fitted");
  return fits;
}

MapPosterior draw_maps(const std::vector<MapFit>& fits, Executor& executor) {
  const Array band = (weigh_fits(fits, for_band) - 0.005).max(0.0);
  const Array weights = weigh_fits(fits, for_estimate);
  std::vector<std::pair<const MapFit*, Vector>> tasks;
  Values own, own_band;
  for (Index i = 0; i < band.size(); ++i) {
    OppositePairs noise(std::uint64_t(fits[i].surface()->size()));
    const int count = 2 * int(std::ceil(map_pairs * band[i]));
    for (int k = 0; k < count; ++k) {
      tasks.emplace_back(&fits[i], noise.next(fits[i].draw_size()));
      own.push_back(weights[i] / count), own_band.push_back(band[i] / band.sum() / count);
    }
  }
  MapPosterior posterior{std::vector<MapDraw>(tasks.size()), view(own), view(own_band)};
  executor.run(Index(tasks.size()), INFINITY, [&](Index i) {
    posterior.draws[i] = tasks[i].first->draw(tasks[i].second, executor);
    // As in one dimension, the estimate leans toward the draws that cover more bins.
    const Matrix& map = posterior.draws[i].shown;
    posterior.weights[i] *= std::max(square(map.sum()) / (map.squaredNorm() + 1e-300), 1.0);
  });
  posterior.weights /= posterior.weights.sum();
  return posterior;
}

}  // namespace unlaplace::detail
