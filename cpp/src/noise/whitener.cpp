#include "noise/whitener.hpp"

#include <Eigen/Cholesky>

namespace unlaplace::detail {

Whitener::Whitener(const Covariance& covariance) : weights_(covariance.variance.rsqrt()) {
  const Index count = weights_.size(), size = Index(covariance.processes.size());
  gains_.resize(count, size), carries_.resize(count, size), updates_.resize(count, size);
  Array total = covariance.variance;
  for (Index d = 0; d < size; ++d) {
    const auto& [gain, carry] = covariance.processes[d];
    gains_.col(d) = gain, carries_.col(d) = carry, total += gain.square();
  }
  sigma_ = total.sqrt();

  Matrix p = Matrix::Identity(size, size);  // of the processes, given the samples so far
  for (Index i = 0; size > 0 && i < count; ++i) {
    const double *carry = &carries_(i, 0), *gain = &gains_(i, 0);
    double *update = &updates_(i, 0), predicted = 0;
    for (Index d = 0; d < size; ++d) {
      update[d] = 0;
      for (Index e = 0; e < size; ++e) {
        p(e, d) = carry[d] * carry[e] * p(e, d) + (d == e ? 1 - square(carry[d]) : 0);
        update[d] += p(e, d) * gain[e];
      }
      predicted += gain[d] * update[d];
    }
    const double precision = 1 / (covariance.variance[i] + std::max(predicted, 0.0));
    for (Index d = 0; d < size; ++d) {
      for (Index e = 0; e < size; ++e) p(e, d) -= update[d] * update[e] * precision;
    }
    for (Index d = 0; d < size; ++d) update[d] *= precision;
    weights_[i] = std::sqrt(precision);
  }
}

Whitener Whitener::from_matrix(const Matrix& covariance) {
  const Array sigma = covariance.diagonal().array().sqrt();
  const Array asymmetry = ((covariance - covariance.transpose()).array().colwise() / sigma)
                              .abs()
                              .colwise()
                              .maxCoeff()
                              .transpose() /
                          sigma;
  const Eigen::LLT<Matrix> cholesky(covariance);
  require(cholesky.info() == Eigen::Success && (sigma > 0).all(),
          "covariance must be positive definite");
  require((asymmetry < 1e-6).all(), "covariance must be symmetric");
  Whitener whitener;
  whitener.factor_ = cholesky.matrixL();
  whitener.weights_ = whitener.factor_.diagonal().array().inverse(), whitener.sigma_ = sigma;
  return whitener;
}

void Whitener::apply(RowMatrix& block, Progress& progress) const {
  const Index first = progress.first, size = gains_.cols(), width = block.cols();
  progress.first += block.rows();
  if (is_identity()) return;
  if (is_dense()) return factor_.triangularView<Eigen::Lower>().solveInPlace(block);
  if (first == 0) progress.state = RowMatrix::Zero(size, width);
  for (Index i = first; i < progress.first; ++i) {
    double* row = &block(i - first, 0);
    for (Index d = 0; d < size; ++d) {
      double *state = &progress.state(d, 0), carry = carries_(i, d), gain = gains_(i, d);
#pragma omp simd
      for (Index k = 0; k < width; ++k) row[k] -= gain * (state[k] *= carry);
    }
    for (Index d = 0; d < size; ++d) {
      double *state = &progress.state(d, 0), update = updates_(i, d);
#pragma omp simd
      for (Index k = 0; k < width; ++k) state[k] += update * row[k];
    }
    const double weight = weights_[i];
#pragma omp simd
    for (Index k = 0; k < width; ++k) row[k] *= weight;
  }
}

Vector Whitener::operator()(const Vector& values) const {
  if (is_identity()) return values;
  if (!is_dense() && gains_.cols() == 0) return values.array() * weights_;
  RowMatrix column = values;
  Progress progress;
  apply(column, progress);
  return column;
}

}  // namespace unlaplace::detail
