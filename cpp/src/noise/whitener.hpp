// The stage Noise: something that whitens. It knows nothing of kernels or priors.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// W, such that W times the noise is white.
class Whitener {
 public:
  Whitener() = default;  // for noise that is white already
  // Independent samples, whose standard deviations are 1 / weights.
  explicit Whitener(Array weights) : weights_(std::move(weights)) {}

  bool is_identity() const { return weights_.size() == 0; }
  // The standard deviation of each of this many samples.
  Array sigma(Index count) const {
    return is_identity() ? Array(Array::Ones(count)) : Array(weights_.inverse());
  }

  // Whitens columns of samples, which start at sample `first`.
  void apply(RowMatrix& block, Index first) const {
    if (!is_identity()) block.array().colwise() *= weights_.segment(first, block.rows());
  }
  Vector operator()(const Vector& values) const {
    return is_identity() ? values : Vector(values.array() * weights_);
  }

 private:
  Array weights_;
};

}  // namespace unlaplace::detail
