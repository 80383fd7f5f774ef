#include "pool/noise_sums.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {

// In each round, the last covariance counts as this many rows for each sample. Fewer follow a small
// batch's chance.
TUNED(covariance_rows, 4);

void NoiseSums::take(Index view, const Array& shares) {
  if (shares.size()) taken_[view] = taken_[view].size() ? Array(taken_[view] + shares) : shares;
}

void NoiseSums::add(const RowPosterior& row, double chance) {
  auto part = row.parts.begin();
  while ((chance -= part->weight) > 0 && part + 1 != row.parts.end()) ++part;
  const auto directions =
      row.table->views[part->component].directions.leftCols(part->mean.size() + 1);
  Array shares(directions.cols());  // of the row, that the fit takes along each direction
  shares << 1, 1 - part->variance;
  const Array along = shares * product(directions.transpose(), *row.white).array();
  const Vector residual = (*row.white - product(directions, along)) / part->noise;
  residuals_.insert(residuals_.end(), residual.begin(), residual.end());
  outer_ += square(row.own_level / part->noise);
  take(row.node * components_ + part->component, shares);
}

void NoiseSums::add(const NoiseSums& other) {
  residuals_.insert(residuals_.end(), other.residuals_.begin(), other.residuals_.end());
  outer_ += other.outer_;
  for (Index view = 0; view < Index(taken_.size()); ++view) take(view, other.taken_[view]);
}

void NoiseSums::update(PoolNoise& noise, const PoolRows& rows) const {
  const Index samples = noise.shape.full.rows(), count = Index(residuals_.size()) / samples;
  const double earlier = covariance_rows * double(samples);
  const Matrix residuals = view(residuals_).reshaped(samples, count);
  Matrix moment = product(residuals, residuals.transpose());
  moment.diagonal().array() += earlier;
  for (Index k = 0; k < Index(taken_.size()); ++k) {
    const Matrix& directions = rows.tables()[k / components_].views[k % components_].directions;
    const Matrix scaled = scale_columns(directions.leftCols(taken_[k].size()), taken_[k].sqrt());
    moment += product(scaled, scaled.transpose());
  }
  const Matrix root = noise.root();
  const Matrix covariance = product(root, moment, root.transpose());
  noise.level.value *= std::sqrt(covariance.diagonal().mean() / (earlier + outer_));
  noise.learn(covariance);
}

}  // namespace unlaplace::detail
