// What a row's residual tells: the level of its noise, and whether the row is rare.
#include "pool/rows.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// The chance that a usual row is taken for a rare one. More finds fainter ones, and takes longer.
TUNED(rare_chance, 0.002);
// The same for one more component, in standard deviations.
TUNED(rare_score, 2.9);
constexpr double spike_size = 6.5;  // standard deviations

}  // namespace

Level PoolRows::level_of(const PoolRow& row, double own, double samples) const {
  return row.level ? Level{*row.level, known_dof}
                   : prior_.noise.level.unless_contradicted(own, samples);
}

// It is held against the level that the row would have without it, or else it would hide itself.
std::optional<Index> PoolRows::find_spike(const PoolRow& row, const Matrix& probe,
                                          const RowFit& found) const {
  const Vector residual = found.residual;
  Index largest;
  if (prior_.noise.counted ||
      !(residual.cwiseAbs().maxCoeff(&largest) > 4.5 * residual.cwiseAbs().mean()))
    return {};
  std::optional<Index> spike;
  double most = 0;
  // A filter that whitens also hands it on to the next samples.
  for (Index i = std::max<Index>(largest - 2, 0); i <= largest; ++i) {
    Vector shape = whiten_(Vector::Unit(residual.size(), i));
    project_out(probe, shape);
    const double squares = square(shape.normalized().dot(residual));
    if (!(squares > most)) continue;
    most = squares;
    spike = i;
  }
  const double others = double(residual.size() - probe.cols() - 1);
  const double own =
      std::sqrt(std::max((others + 1) * square(found.own_level) - most, 0.0) / others);
  const double variance = level_of(row, own, others).variance(own, others);
  return most > square(spike_size) * variance ? spike : std::nullopt;
}

Inspection PoolRows::inspect(const PoolRow& row, Index node, const Vector& residual, double fitted,
                             RowFit& found) const {
  const PoolNoise& noise = prior_.noise;
  const Matrix& probe = probes_[node];
  const double all = residual.squaredNorm(),
               inside = product(probe.transpose(), residual).squaredNorm();
  const double outer = double(residual.size() - probe.cols());
  found.residual = residual;
  found.own_level = std::sqrt(std::max(all - inside, 0.0) / outer);
  const Level level = level_of(row, found.own_level, outer);
  found.noise = row.level.value_or(std::sqrt(level.variance(found.own_level, outer)));
  found.chi2 = not_available;
  if (row.level) {
    const Array counts = noise.counted ? Array((take(found.fit, prior_.used) > 0.5).cast<double>())
                                       : Array(Array::Ones(residual.size()));
    if (const double dof = counts.sum() - fitted; dof >= 1)
      found.chi2 = (counts * residual.array().square()).sum() / square(level.value) / dof;
  }
  return {inside, double(probe.cols()), std::min(level.dof, 1e3) + outer,
          row.level && found.own_level > 1.2 * noise_ratio_limits(outer).second * level.value,
          find_spike(row, probe, found)};
}

// A row is rare if it lies far out in the prior, or leaves a residual that some distribution could
// fit. That is an F test, against the rest of the residual.
void PoolRows::judge(const PoolRow& row, const Vector& white, RowPosterior& found) const {
  const PoolNoise& noise = prior_.noise;
  const Array fit = take(found.fit, prior_.used);
  const Vector residual = noise.power > 0
                              ? Vector((white.array() - fit) * noise.variances(fit).rsqrt())
                              : Vector(white - whiten_(fit));
  double distance = 0, fitted = 1;
  for (const RowPosterior::Part& part : found.parts) {
    distance += part.weight * part.mean.square().sum();
    fitted += part.weight * (1 - part.variance).sum();
  }
  const Inspection seen = inspect(row, found.node, residual, fitted, found);
  const double variance = square(found.noise) + 1e-14 * white.squaredNorm();
  if (!row.level) found.noise = std::sqrt(variance);
  const double ratio = (seen.inside / variance + distance) / seen.directions;
  const auto& top = *std::max_element(found.parts.begin(), found.parts.end(),
                                      [](auto& a, auto& b) { return a.weight < b.weight; });
  const double score = added_[found.node][top.component].score(
      found.table->views[top.component], white, top.mean, top.variance, top.scale, top.noise);
  found.explained = score < rare_score &&
                    !(ratio > 2 && exceeds_chance(ratio, seen.directions, seen.dof, rare_chance)) &&
                    !seen.spike && !seen.exceeds_stated && std::isfinite(ratio);
}

}  // namespace unlaplace::detail
