#include "priors/impulses.hpp"

#include "support/dense.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Higher ones find fainter impulses, and take more narrow peaks for them.
TUNED(first_impulse_log_prior, -4);
TUNED(late_impulse_log_prior, -10);
// The share of a part that may differ from an impulse. More tries more in full, which takes longer.
TUNED(impulse_likeness, 1.5e-4);
constexpr double time_spread = 0.05;  // of a time, about where it was linearised

}  // namespace

Matrix impulse_columns(const Values& times, const Array& s, int derivatives) {
  const Index count = Index(times.size()), late = (view(times).array() > 0).count();
  Matrix columns(s.size(), count + derivatives * late);
  Index next = 0;
  for (int k = 0; k <= derivatives; ++k) {
    for (double time : times) {
      if (k == 0 || time > 0)
        columns.col(next++) = (-time * s).max(-200.0).exp() * (-time * s).pow(k);
    }
  }
  return columns;
}

ImpulsesApart::ImpulsesApart(const TransformSpace& whole, const Vector& data, Values times,
                             double size, bool jump)
    : space(whole), times_(std::move(times)), columns_(impulse_columns(times_, whole.nodes, 1)) {
  const Index count = Index(times_.size()), rank = data.size();
  const Array decay = (1 + times_.back() * whole.nodes).inverse();
  if (jump) {
    columns_.col(count - 1).array() *= decay;
    columns_.rightCols(1).array() *= decay;
  }
  scales_ = Array::Constant(columns_.cols(), time_spread * size);
  scales_.head(count) = size;
  const Matrix basis = whole.basis.topRows(rank);
  const Matrix seen = product(basis, scale_columns(columns_, scales_));
  const auto [vectors, values] = left_singular(seen, 1e-3);
  const Array left = (1 + values.square()).rsqrt();
  const Matrix whiten =
      Matrix::Identity(rank, rank) - product(scale_columns(vectors, 1 - left), vectors.transpose());
  space.basis = product(whiten, basis);
  y = product(whiten, data);
  // Of [coordinates; prior], so that the normal equations are never formed.
  Matrix q = over(seen, Matrix::Identity(seen.cols(), seen.cols()));
  const Matrix r = orthogonalise(q, q.cols());
  gain_ = scale_rows(back_substitute(r, product(q.topRows(rank).transpose(), beside(basis, data))),
                     scales_);
  log_evidence = left.log().sum();
  for (double time : times_)
    log_evidence += time > 0 ? late_impulse_log_prior : first_impulse_log_prior;
}

ImpulsesApart::Found ImpulsesApart::beside_curve(const Vector& curve) const {
  const Vector sizes = gain_.rightCols(1) - product(gain_.leftCols(curve.size()), curve);
  Found found{times_, to_std(sizes.head(times_.size())), product(columns_, sizes)};
  Index next = Index(times_.size());
  for (std::size_t i = 0; i < times_.size(); ++i) {
    if (times_[i] > 0)
      found.times[i] *= 1 + std::clamp(sizes[next++] / found.weights[i], -0.15, 0.15);
  }
  return found;
}

std::optional<double> suspect_impulse(const TransformSpace& space, const Matrix& parts,
                                      const Array& least) {
  Values times = to_std(log_grid(0.5, 3 / space.lowest, 0.02));
  times.insert(times.begin(), 0);
  const Matrix seen =
      product(space.basis.topRows(parts.rows()), impulse_columns(times, space.nodes, 0));
  const Matrix along =
      product(scale_columns(seen, (column_norms(seen) + 1e-300).inverse()).transpose(), parts);
  std::optional<double> found;
  double largest = 10;  // standard deviations
  for (Index k = 0; k < parts.cols(); ++k) {
    Index j;
    const double size = along.col(k).cwiseAbs().maxCoeff(&j);
    Index near;
    (space.nodes * times[j] - 1).abs().minCoeff(&near);
    if (j > 0 && size < std::abs(least[near]) * seen.col(j).norm()) continue;
    if (size > largest && square(size) > (1 - impulse_likeness) * parts.col(k).squaredNorm()) {
      largest = size;
      found = times[j];
    }
  }
  return found;
}

}  // namespace unlaplace::detail
