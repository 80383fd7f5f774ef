// The stage Noise: something that whitens. It knows nothing of kernels or priors.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// Independent noise, plus a few processes that each remember only their last value.
struct Covariance {
  // Has variance 1 at every sample, and shows in it times `gain`.
  struct Process {
    Array gain;
    Array carry;  // its correlation between a sample and the one before
  };

  Array variance;
  std::vector<Process> processes = {};
};

// A lower triangular W, such that W times the noise is white. Unless it comes from a full matrix,
// applying it is linear in the samples.
class Whitener {
 public:
  Whitener() = default;  // for noise that is white already
  // Independent samples, whose standard deviations are 1 / weights.
  explicit Whitener(Array weights) : weights_(std::move(weights)), sigma_(weights_.inverse()) {}
  // By Kalman's filter: W takes each sample to what the earlier ones did not predict of it.
  explicit Whitener(const Covariance& covariance);
  static Whitener from_matrix(const Matrix& covariance);

  bool is_identity() const { return sigma_.size() == 0; }
  bool is_dense() const { return factor_.size() > 0; }
  // The standard deviation of each of this many samples.
  Array sigma(Index count) const { return is_identity() ? Array(Array::Ones(count)) : sigma_; }
  // The inverse standard deviation of each sample, given the earlier ones. Empty for the identity.
  const Array& weights() const { return weights_; }
  double log_determinant() const { return weights_.log().sum(); }

  // Whitens columns of samples, a block at a time and in order. A dense one takes them all at once.
  struct Progress {
    Index first = 0;
    RowMatrix state = {};
  };
  void apply(RowMatrix& block, Progress& progress) const;
  Vector operator()(const Vector& values) const;

 private:
  Array weights_, sigma_;
  RowMatrix gains_, carries_, updates_;  // a column for each process
  Matrix factor_;                        // Cholesky's, of a full matrix
};

}  // namespace unlaplace::detail
