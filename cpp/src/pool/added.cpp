#include "pool/added.hpp"

namespace unlaplace::detail {

AddedComponent::AddedComponent(const PoolView& view, const Matrix& components) {
  const Index rank = view.strengths.size();
  const auto directions = view.directions.leftCols(rank + 1);
  const Matrix weighted = scale_rows(components, view.weights);
  const Matrix along = product(directions.transpose(), weighted);
  const Matrix across = weighted - product(directions, along);
  along_ = along.bottomRows(rank).transpose();
  across_ = scale_rows(across, view.weights);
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
    most = std::max(most, pull / std::sqrt(squares_[j] + (along.square() * variance).sum()));
  }
  return most / noise;
}

}  // namespace unlaplace::detail
