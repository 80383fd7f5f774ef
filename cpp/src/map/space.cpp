#include "map/space.hpp"

#include <numeric>

#include "model/bins.hpp"
#include "summary/checks.hpp"
#include "support/svd.hpp"

namespace unlaplace::detail {
namespace {

// A coordinate is about its two singular values times this, at most. It is kept if that is over a
// tenth of the noise.
constexpr double map_reach = 0.05 / 0.1;
constexpr double map_precision = 1e-6;  // of the coordinates; the normal equations allow no more

LeftSingular side_basis(const Side& side, const Array& weights, bool offset) {
  const bool constant = side.inverts || offset;
  Matrix columns(side.samples(), side.bins() + constant);
  columns.leftCols(side.bins()) = weights.matrix().asDiagonal() * side.kernel;
  if (constant) columns.rightCols(1) = 0.3 * std::sqrt(double(side.bins())) * weights;
  const double smallest = 1e-7 * columns.norm();
  return left_singular(std::move(columns), smallest);
}

// The level of what lies outside all pairs, and in the weakest of them, with its degrees of
// freedom.
std::pair<double, double> quiet_level(const Matrix& pairs, const Matrix& reach, double energy,
                                      Index samples) {
  const Values reaches = to_std(reach.reshaped());
  double free = double(samples - pairs.size());
  energy = free ? std::max(energy - pairs.squaredNorm(), 0.0) : 0;
  for (Index i : sorting(reaches)) {
    if (free >= double(samples) / 4 && square(reaches[i] / 10) > energy / free) break;
    energy += square(pairs.reshaped()[i]), ++free;
  }
  return {std::sqrt(energy / free), free};
}

}  // namespace

MapSpace::MapSpace(const Sides& sides, const RowMatrix& signal, const std::array<Array, 2>& weights,
                   bool offset, std::optional<double> stated, Executor& executor)
    : sides(sides), offset(offset) {
  std::array<LeftSingular, 2> bases;
  executor.run(2, double(signal.size()),
               [&](Index k) { bases[k] = side_basis(sides[k], weights[k], offset); });
  const Matrix left = weights[0].matrix().asDiagonal() * bases[0].vectors;
  const Matrix right = weights[1].matrix().asDiagonal() * bases[1].vectors;
  const Matrix pairs = signal.rows() < signal.cols() ? Matrix(left.transpose() * signal * right)
                                                     : Matrix(left.transpose() * (signal * right));
  double energy = 0;
  for (Index i = 0; i < signal.rows(); ++i)
    energy +=
        square(weights[0][i]) * (signal.row(i).transpose().array() * weights[1]).square().sum();
  const Matrix reach = map_reach * bases[0].values.matrix() * bases[1].values.matrix().transpose();
  const auto [quiet, free] = quiet_level(pairs, reach, energy, signal.size());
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
    const auto basis = (k ? right : left).leftCols(ranks[k]);
    responses[k] = basis.transpose() * sides[k].kernel;
    ones[k] = basis.colwise().sum();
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
  const Matrix half = by[0] * amplitudes;
  return gather(half * by[1].transpose());
}

}  // namespace unlaplace::detail
