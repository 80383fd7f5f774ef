#include "pool/added.hpp"

namespace unlaplace::detail {
namespace {

// A few photons can make a large score. This is the root of the deviance for a Poisson count that
// has the same skewness, and so the mean 1 / skewness^2.
double unskewed(double score, double skewness) {
  const double excess = score * skewness;  // of the count, over that mean
  if (!(excess > 1e-3)) return score;
  return std::sqrt(2 * ((1 + excess) * std::log1p(excess) - excess)) / skewness;
}

}  // namespace

AddedComponent::AddedComponent(const PoolView& view, const Matrix& components, bool counted) {
  const Index rank = view.strengths.size();
  const auto directions = view.directions.leftCols(rank + 1);
  const Matrix weighted = scale_rows(components, view.weights);
  const Matrix along = product(directions.transpose(), weighted);
  const Matrix across = weighted - product(directions, along);
  along_ = along.bottomRows(rank).transpose();
  across_ = scale_rows(across, view.weights);
  if (counted) {  // it matters only for rows so faint that the fit takes nothing but their scale
    const Matrix shapes = weighted - product(directions.leftCols(1), along.topRows(1));
    const Array cubes = (shapes.array().cube().colwise() * view.weights).colwise().sum();
    skewness_ = cubes / (column_norms(shapes).cube() + 1e-300);
  }
  // One that only changes the scale leaves nothing but rounding.
  squares_ = column_norms(across).square() + 1e-12 * column_norms(weighted).square() + 1e-300;
}

double AddedComponent::score(const PoolView& view, const Vector& row, const PoolNumbers& mean,
                             const PoolNumbers& variance, double scale, double noise) const {
  const PoolNumbers left = mean * square(noise) / (scale * view.strengths);  // of the row, along u
  double most = 0;
  for (Index j = 0; j < squares_.size(); ++j) {
    const auto along = along_.row(j).transpose().array();
    const double pull = across_.col(j).dot(row) + (along * left).sum();
    double score = pull / noise / std::sqrt(squares_[j] + (along.square() * variance).sum());
    if (score > most && skewness_.size()) score = unskewed(score, skewness_[j] / std::sqrt(scale));
    most = std::max(most, score);
  }
  return most;
}

}  // namespace unlaplace::detail
