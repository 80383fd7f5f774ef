#include "reduce/reduction.hpp"

#include "infer/weights.hpp"

namespace unlaplace::detail {

Reduction::Reduction(const Subspace& space, Whitener whitener)
    : space_(space), whitener_(std::move(whitener)), strength_(space.strength()) {
  if (!whitener_.is_identity()) {
    const Index count = space.x().size();
    const Index block_length = whitener_.is_dense() ? count : 1024;  // which fits the cache
    Whitener::Progress progress;
    r_.resize(0, space.size());
    for (Index first = 0; first < count; first += block_length) {
      RowMatrix block = space.directions(first, std::min(block_length, count - first));
      whitener_.apply(block, progress);
      Matrix& q = blocks_.emplace_back(r_.rows() + block.rows(), space.size());
      q.topRows(r_.rows()) = r_;
      q.bottomRows(block.rows()) = block;
      r_ = orthogonalise(q, space.size());
    }
    strength_ =
        product(Matrix(r_.bottomRightCorner(rank(), rank()).cwiseAbs2()), Array(strength_.square()))
            .cwiseSqrt();
  }

  // Signals of many sizes, and of three smoothnesses.
  const Array sizes = log_grid(1e-2, 1e32, 1.54), relative = strength_ / strength_.maxCoeff();
  precisions_.resize(3 * sizes.size(), rank());
  Index row = 0;
  for (double power : {2.0, 2.6, 3.4}) {
    const Array shape = relative.pow(power);
    for (double size : sizes) precisions_.row(row++) = (1 + size * shape).inverse();
  }
  log_determinants_ = -precisions_.array().log().rowwise().sum();
}

Projection Reduction::project(const Vector& samples) const {
  if (blocks_.empty()) return space_.project(samples);
  const Vector whitened = whitener_(samples);
  Projection result{Vector(), 0};
  Index first = 0;
  for (const Matrix& q : blocks_) {
    const Index carried = result.coordinates.size(), length = q.rows() - carried;
    Vector rest(q.rows());
    rest.head(carried) = result.coordinates;
    rest.tail(length) = whitened.segment(first, length);
    result.coordinates = project_out(q, rest);
    result.leftover += rest.squaredNorm();
    first += length;
  }
  return result;
}

double Reduction::log_jacobian() const {
  return blocks_.empty() ? 0
                         : whitener_.log_determinant() -
                               r_.diagonal().head(space_.constants()).array().log().sum();
}

Array Reduction::log_variances(const Projection& data) const {
  const Array squares =
      product(precisions_, Vector(data.coordinates.tail(rank()).cwiseAbs2())).array() +
      data.leftover;
  return (squares / samples()).max(1e-200).log();
}

// Where few samples leave it open, the prior prefers the most noise that they allow.
Array Reduction::log_weights(const Array& log_variances) const {
  return -0.5 * ((samples() - 1) * log_variances + log_determinants_);
}

double Reduction::white_level(const Projection& data) const {
  const Array logs = log_variances(data);
  return std::exp(0.5 * (weights_from(log_weights(logs)) * logs).sum());
}

std::pair<double, double> Reduction::free_residual(const Projection& data) const {
  Index best;
  log_weights(log_variances(data)).maxCoeff(&best);
  const Array left = precisions_.row(best).transpose();
  return {(left * data.coordinates.tail(rank()).array()).square().sum() + data.leftover,
          samples() - double(rank()) + left.square().sum()};
}

}  // namespace unlaplace::detail
