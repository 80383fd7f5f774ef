#include "reduce/map_space.hpp"

namespace unlaplace::detail {
namespace {

// A coordinate is about its two singular values times this, at most. It is kept if that is over a
// tenth of the noise.
constexpr double map_reach = 0.05 / 0.1;
constexpr double map_precision = 1e-6;  // of the coordinates; the normal equations allow no more

// The level of what lies outside all pairs, and in the weakest of them, with its degrees of
// freedom.
std::pair<double, double> quiet_level(const Matrix& pairs, const Matrix& reach, double energy,
                                      Index samples) {
  const Values reaches = to_std(reach.reshaped());
  double free = double(samples - pairs.size());
  energy = free ? std::max(energy - pairs.squaredNorm(), 0.0) : 0;
  for (Index i : sorting(reaches)) {
    if (free >= double(samples) / 4 && square(reaches[i] / 10) > energy / free) break;
    energy += square(pairs.reshaped()[i]);
    ++free;
  }
  return {std::sqrt(energy / free), free};
}

}  // namespace

MapSpace::MapSpace(const Sides& sides, const RowMatrix& signal,
                   const std::array<Whitener, 2>& whiten, bool offset, std::optional<double> stated,
                   Executor& executor)
    : sides(sides), offset(offset) {
  std::array<LeftSingular, 2> bases;
  std::array<Matrix, 2> columns;  // the whitened kernel, and then a constant
  executor.run(2, double(signal.size()), [&](Index k) {
    const Side& side = sides[k];
    const double size = (side.factor.spread > 0 || offset) * 0.3 * std::sqrt(double(side.bins()));
    columns[k] = beside(side.kernel, Vector::Ones(side.samples()));
    if (!whiten[k].is_identity()) columns[k] = whiten[k].columns(columns[k]);
    Matrix weighted = columns[k];
    weighted.col(side.bins()) *= size;
    const double smallest = 1e-7 * weighted.norm();
    bases[k] = left_singular(std::move(weighted), smallest);
  });
  RowMatrix white;
  if (!whiten[0].is_identity()) white = whiten[0].columns(signal);
  if (!whiten[1].is_identity())
    white = whiten[1].columns((white.size() ? white : signal).transpose()).transpose();
  const RowMatrix& values = white.size() ? white : signal;
  const Matrix pairs = product(bases[0].vectors.transpose(), values, bases[1].vectors);
  const Matrix reach = map_reach * product(bases[0].values, bases[1].values.transpose());
  const auto [quiet, free] = quiet_level(pairs, reach, values.squaredNorm(), signal.size());
  const double least = map_precision * pairs.norm();
  found_level = quiet;
  level = stated && quiet < std::max(*stated * noise_ratio_limits(free).second, least) ? *stated
                                                                                       : quiet;
  level = to_bits(std::max({level, least, 1e-100}), coarse_bits);

  for (Index a = 0; a < reach.rows(); ++a) {
    const Index count = (reach.row(a).array() > level).count();
    if (count || a < 3)
      counts.push_back(std::min(std::max<Index>(count, a < 3 ? 3 : 0), reach.cols()));
  }
  const Index ranks[] = {Index(counts.size()), counts[0]};
  for (int k : {0, 1}) {
    const Matrix image = product(bases[k].vectors.leftCols(ranks[k]).transpose(), columns[k]);
    responses[k] = image.leftCols(sides[k].bins());
    ones[k] = image.col(sides[k].bins());
  }
  y = gather(pairs);
  const Vector first = bases[0].values / bases[0].values[0];
  const Vector second = bases[1].values / bases[1].values[0];
  strengths = {gather(first.replicate(1, second.size())),
               gather(second.transpose().replicate(first.size(), 1))};
}

Vector MapSpace::gather(const Matrix& pairs) const {
  Vector kept(std::accumulate(counts.begin(), counts.end(), Index(0)));
  for (Index a = 0, at = 0; a < Index(counts.size()); at += counts[a++])
    kept.segment(at, counts[a]) = pairs.row(a).head(counts[a]);
  return kept;
}

Vector MapSpace::coordinates(const Responses& by, const Matrix& amplitudes) const {
  return gather(product(by[0], amplitudes, by[1].transpose()));
}

}  // namespace unlaplace::detail
