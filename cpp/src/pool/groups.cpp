#include "pool/groups.hpp"

#include "pool/basis.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// More groups follow a varied batch more closely, and take longer.
TUNED(most_groups, 40);
// In the noise of a row: a group is not split along a direction in which it spreads less. Less
// sorts rows by their noise.
TUNED(least_group_spread, 2.5);
// A group's mean is solved as if its noise were no less than a row's over this. More sharpens the
// prior, and follows what errors the mean has.
TUNED(group_gain, 6);
// The same where the noise has artefacts. A tenth of their power may be in every row alike.
TUNED(learnt_group_gain, 1.9);
// The group with the largest variance times its size to this power is split next. Less gives more
// groups to the outskirts, and lets the chance in a few large ones move the whole batch.
TUNED(group_size_power, 1.5);
constexpr double usual_difference = 0.02;    // between rows; one whose noise is less counts in full
constexpr double least_group_share = 0.006;  // so that rare rows get no group of their own

// The rows' shapes, in coordinates where their noise is white.
struct Shapes {
  Places rows;
  Matrix features;  // a column for each of those rows
  Array scales, noises, weights;
};

Shapes shapes_of(const BinSetup& setup, PoolPrior& prior,
                 const std::vector<std::optional<PoolRow>>& rows) {
  PoolNoise& noise = prior.noise;
  const Array typical = take(prior.typical, prior.used),
              size = typical.abs() / typical.abs().maxCoeff();
  const SignalBasis space(setup, prior, noise);
  const Matrix basis = space.leading(0);
  const Vector mean = space.whitened(typical / typical.abs().maxCoeff());
  Shapes shapes;
  Values scales, noises, levels, features;
  for (Index i = 0; i < Index(rows.size()); ++i) {
    if (!rows[i]) continue;
    const Vector white = space.whitened(rows[i]->values);
    const BasisFit fit(basis, white, noise.magnitudes && !noise.learnt);
    const double scale =
        noise.counted ? rows[i]->values.sum() / size.sum() : white.norm() / mean.norm();
    const double sigma = noise.counted ? std::sqrt(scale) : rows[i]->level.value_or(fit.scatter);
    if (!noise.counted && !fit.shows(sigma)) continue;
    shapes.rows.push_back(i);
    scales.push_back(scale);
    noises.push_back(sigma / scale);
    levels.push_back(sigma / std::pow(scale, noise.power / 2));
    for (double value : fit.coordinates) features.push_back(value / scale);
  }
  if (shapes.rows.empty()) return shapes;
  shapes.features = view(features).reshaped(basis.cols(), Index(scales.size()));
  shapes.scales = view(scales);
  shapes.noises = view(noises);
  shapes.weights = (shapes.noises.square() + square(usual_difference * mean.norm())).inverse();
  if (!noise.counted) noise.level = Level::of_rows(levels, double(basis.rows() - basis.cols()));
  prior.brightest = std::max(mean.norm() / quantile(shapes.noises, 0.02), 30.0);
  return shapes;
}

struct Split {
  Places members, sides[2];
  double gain = 0;  // 0 if they are not to be split
};

// Those of the members that are not far from the others, at these places.
Places without_strays(const Shapes& shapes, const Places& members, const Array& places) {
  constexpr double far = 4.5;  // standard deviations
  const Array distances = (places - median(places)).abs();
  const Array variances = square(1.48 * median(distances)) + take(shapes.noises, members).square();
  Places near;
  for (Index i = 0; i < places.size(); ++i) {
    if (square(distances[i]) < square(far) * variances[i]) near.push_back(members[i]);
  }
  return near;
}

// In two, along the direction in which they spread most. Strays that are too few for a group of
// their own are dropped, or else they would pass as usual rows of the group that they spoil.
Split split(const Shapes& shapes, Places members) {
  Split found{std::move(members), {}};
  const Index count = Index(found.members.size());
  const Index least = std::max(fewest_rows, Index(least_group_share * double(shapes.rows.size())));
  const Array weights =
      take(shapes.weights, found.members) / take(shapes.weights, found.members).sum();
  Matrix centred = pick(shapes.features, places_between(0, shapes.features.rows()), found.members);
  centred.colwise() -= product(centred, weights);
  const Matrix scaled = scale_columns(centred, weights.sqrt());
  const auto [vectors, values] =
      left_singular(product(scaled, scaled.transpose()), 1e-3 * scaled.squaredNorm());
  if (values.size() == 0) return found;
  const Array places = product(centred.transpose(), Vector(vectors.col(0)));
  const Places near = without_strays(shapes, found.members, places);
  const Index strays = count - Index(near.size());
  if (strays > 0 && strays < least && count - strays >= fewest_rows) return split(shapes, near);
  const double noise = (weights * take(shapes.noises, found.members).square()).sum();
  // Noise alone spreads them by this much (Marchenko and Pastur).
  const double chance = square(1 + std::sqrt(double(centred.rows()) * weights.square().sum()));
  if (count < 2 * least || values[0] < (square(least_group_spread) - 1 + chance) * noise)
    return found;
  const double cut = std::clamp(0.0, quantile(places, double(least) / double(count)),
                                quantile(places, 1 - double(least) / double(count)));
  for (Index i = 0; i < count; ++i) found.sides[places[i] >= cut].push_back(found.members[i]);
  if (!found.sides[0].empty() && !found.sides[1].empty())
    found.gain = std::pow(double(count), group_size_power) * values[0];
  return found;
}

Group mean_of(const PoolPrior& prior, const std::vector<std::optional<PoolRow>>& rows,
              const Shapes& shapes, const Places& members) {
  const PoolNoise& noise = prior.noise;
  Group group{double(members.size()) / double(shapes.rows.size()),
              Array::Zero(Index(prior.used.size())),
              {}};
  for (Index i : members) group.rows.push_back(shapes.rows[i]);
  if (noise.counted) {
    for (Index i : members) group.values += rows[shapes.rows[i]]->values.array();
    return group;
  }
  const Array noises = take(shapes.noises, members);
  Array weights = (noises.square() + square(median(noises))).inverse();
  weights /= weights.sum();
  const Array shape = Whitener(noise.shape).sigma(group.values.size());
  // The mean square of magnitudes has a floor that is simply added.
  const Array floor = shape.square() + PoolNoise::floor_sigma(shape).square();
  for (Index k = 0; k < weights.size(); ++k) {
    const Array own = rows[shapes.rows[members[k]]]->values / shapes.scales[members[k]];
    group.values +=
        weights[k] * (noise.magnitudes ? Array(own.square() - floor * square(noises[k])) : own);
  }
  const double one = std::sqrt((weights * noises.square()).sum());
  const double error = std::max((weights * noises).matrix().norm(),
                                one / (noise.learnt ? learnt_group_gain : group_gain));
  const Array size =
      (group.values.abs() / group.values.abs().maxCoeff()).pow(noise.power) + noise.floor;
  group.sigma = error * size.sqrt() * shape;
  if (noise.magnitudes) {
    const Array squares = group.values.max(0.0);
    group.values = squares.sqrt();
    group.sigma = (squares + 2 * group.sigma * (squares + (one * shape).square()).sqrt()).sqrt() -
                  group.values;
  }
  // On the scale of a row, which the checks of some kernels look at.
  const double scale = median(take(shapes.scales, members));
  group.values *= scale;
  group.sigma *= scale;
  group.level = one * scale;
  return group;
}

}  // namespace

std::vector<Group> find_groups(const BinSetup& setup, PoolPrior& prior,
                               const std::vector<std::optional<PoolRow>>& rows) {
  const Shapes shapes = shapes_of(setup, prior, rows);
  if (Index(shapes.rows.size()) < fewest_rows) return {};
  std::vector<Split> splits{split(shapes, places_between(0, Index(shapes.rows.size())))};
  while (double(splits.size()) < most_groups) {
    Split& widest = *std::max_element(splits.begin(), splits.end(),
                                      [](auto& a, auto& b) { return a.gain < b.gain; });
    if (widest.gain == 0) break;
    Split other = split(shapes, widest.sides[1]);
    widest = split(shapes, widest.sides[0]);
    splits.push_back(std::move(other));
  }
  std::vector<Group> groups;
  for (const Split& own : splits) groups.push_back(mean_of(prior, rows, shapes, own.members));
  return groups;
}

}  // namespace unlaplace::detail
