#include "reduce/whitener.hpp"

namespace unlaplace::detail {
namespace {

const Array& source_of(const Covariance::Process& p) { return p.source.size() ? p.source : p.gain; }

}  // namespace

void Covariance::add(const Covariance& other, double size) {
  variance += size * other.variance;
  for (Process process : other.processes) {
    process.gain *= std::sqrt(size);
    process.source *= std::sqrt(size);
    processes.push_back(std::move(process));
  }
}

void Covariance::add_columns(const Matrix& columns) {
  for (Index j = 0; j < columns.cols(); ++j)
    processes.push_back({columns.col(j), Array::Ones(columns.rows())});
}

Covariance Covariance::scaled(const Array& factors) const {
  Covariance result{variance * factors.square(), processes,
                    full.size() ? scale_columns(scale_rows(full, factors), factors) : full};
  for (Process& process : result.processes) {
    process.gain *= factors;
    if (process.source.size()) process.source *= factors;
  }
  return result;
}

Array Covariance::total() const {
  Array sum = variance;
  for (const Process& process : processes) sum += process.gain * source_of(process);
  for (Index i = 0; i < full.rows(); ++i) sum[i] += full(i, i);
  return sum;
}

Matrix Covariance::matrix() const {
  const Index count = variance.size();
  Matrix sum = full.size() ? full : Matrix::Zero(count, count);
  for (Index j = 0; j < count; ++j) {
    sum(j, j) += variance[j];
    Values state;
    for (const Process& process : processes) state.push_back(source_of(process)[j]);
    for (Index i = j; i < count && !state.empty(); ++i) {
      for (std::size_t d = 0; d < state.size(); ++d) {
        const Process& p = processes[d];
        if (i > j)
          state[d] = p.correlation[i] * (state[d] + (p.feed.size() ? p.feed[i] * state[d + 1] : 0));
        sum(j, i) = sum(i, j) += p.gain[i] * state[d];
      }
    }
  }
  return sum;
}

Array autoregression(const Array& position, double length) {
  const Index gaps = position.size() - 1;
  Array steps = Array::Zero(position.size());
  steps.tail(gaps) = position.tail(gaps) - position.head(gaps);
  return (-steps.abs() / length).max(-100.0).exp();
}

Whitener::Whitener(const Covariance& covariance)
    : weights_(covariance.variance.rsqrt()), sigma_(covariance.total().sqrt()) {
  if (covariance.full.size()) {
    checkpoint(double(covariance.full.size()));
    factorise(covariance.matrix());
  } else if (!covariance.processes.empty()) {
    filter(covariance);
  }
}

// A valid matrix may be singular, or seem slightly indefinite from rounding, so its diagonal grows
// by the least share that leaves every pivot clear of that. A sample with no variance at all, such
// as a mean of exp(-sX) at s = 0, takes that share of the quietest other's.
void Whitener::factorise(const Matrix& covariance) {
  const double least = (sigma_ > 0).select(sigma_, INFINITY).minCoeff();
  const Array variances = (sigma_ > 0).select(sigma_, least).square();
  require(variances.allFinite(), "covariance must be positive definite or semidefinite");
  sigma_ = (sigma_ > 0).select(sigma_, 1e-5 * least);
  const Array scale = variances.rsqrt();
  require(scale_columns(scale_rows(covariance - covariance.transpose(), scale), scale).maxCoeff() <
              1e-6,
          "covariance must be symmetric");
  for (double nugget : {0.0, 1e-10, 1e-8, 1e-6, 1e-4}) {
    checkpoint(double(covariance.size()));
    Matrix raised = covariance;
    for (Index i = 0; i < raised.rows(); ++i) raised(i, i) += nugget * variances[i];
    factor_ = Cholesky(std::move(raised));
    singular_ = nugget > 0;
    weights_ = factor_.lower.diagonal().array().inverse();
    if (factor_.exists && (weights_ * sigma_).maxCoeff() < 1 / std::sqrt(nugget / 2 + 1e-12))
      return;
  }
  throw std::invalid_argument("covariance must be positive definite or semidefinite");
}

void Whitener::filter(const Covariance& covariance) {
  const Index count = weights_.size(), size = Index(covariance.processes.size());
  gains_ = correlations_ = updates_ = RowMatrix(count, size);
  for (Index d = 0; d < size; ++d) {
    const Covariance::Process& process = covariance.processes[d];
    gains_.col(d) = process.gain;
    correlations_.col(d) = process.correlation;
    updates_.col(d) = source_of(process) - process.gain;
    if (process.feed.size() == 0) continue;
    if (feeds_.size() == 0) feeds_ = RowMatrix::Zero(count, size);
    feeds_.col(d) = process.feed;
  }
  Matrix p = Matrix::Identity(size, size);  // of the processes, given the samples so far
  for (Index i = 0; i < count; ++i) {
    const double *correlation = &correlations_(i, 0), *gain = &gains_(i, 0);
    double *update = &updates_(i, 0), predicted = 0;
    for (Index d = 0; d + 1 < feeds_.cols(); ++d) {
      const double feed = feeds_(i, d);
      if (feed == 0) continue;
      for (Index e = 0; e < size; ++e) p(d, e) += feed * (p(d + 1, e) - (e == d + 1));
      for (Index e = 0; e < size; ++e) p(e, d) += feed * (p(e, d + 1) - (e == d + 1));
    }
    for (Index d = 0; d < size; ++d) {
      for (Index e = 0; e < size; ++e) {
        p(e, d) =
            correlation[d] * correlation[e] * p(e, d) + (d == e ? 1 - square(correlation[d]) : 0);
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

void Whitener::apply(RowMatrix& block, Progress& progress) const {
  const Index first = progress.first, size = gains_.cols(), width = block.cols();
  checkpoint(double(block.size()));
  progress.first += block.rows();
  if (is_dense()) block = factor_.whiten(block);
  if (is_identity() || is_dense()) return;
  if (first == 0) progress.state = RowMatrix::Zero(size, width);
  const auto add = [width](double* to, double weight, const double* from) {
#pragma omp simd
    for (Index k = 0; k < width; ++k) to[k] += weight * from[k];
  };
  for (Index i = first; i < progress.first; ++i) {
    double* row = &block(i - first, 0);
    for (Index d = 0; d < size; ++d) {
      double *state = &progress.state(d, 0), correlation = correlations_(i, d), gain = gains_(i, d);
      if (feeds_.size() && feeds_(i, d) != 0) add(state, feeds_(i, d), state + width);
#pragma omp simd
      for (Index k = 0; k < width; ++k) row[k] -= gain * (state[k] *= correlation);
    }
    for (Index d = 0; d < size; ++d) add(&progress.state(d, 0), updates_(i, d), row);
    const double weight = weights_[i];
#pragma omp simd
    for (Index k = 0; k < width; ++k) row[k] *= weight;
  }
}

RowMatrix Whitener::columns(RowMatrix all) const {
  Progress progress;
  apply(all, progress);
  return all;
}

Vector Whitener::operator()(const Vector& values) const {
  if (is_identity()) return values;
  if (is_dense()) return factor_.whiten_one(values);
  if (gains_.cols() == 0) return values.array() * weights_;
  return columns(values);
}

}  // namespace unlaplace::detail
