// A covariance between samples, and the filter that whitens noise which has it.
#pragma once

#include "support/dense.hpp"

namespace unlaplace::detail {

// Independent noise, plus a few processes. That makes the matrix semiseparable, so that it is
// factorised in linear time. With no `variance` at all, it is the identity.
struct Covariance {
  // It adds gain[i] * correlation[i] * ... * correlation[j + 1] * source[j] at (i, j), for i >= j.
  // Without the last two fields it is an AR(1) process of variance 1, times `gain`.
  struct Process {
    Array gain;
    Array correlation;  // between a sample and the one before
    Array source = {};  // by default, the gain
    Array feed = {};    // at each step, it first takes up this much of the next process
  };

  // Adds `size` times another, which is not full.
  void add(const Covariance& other, double size);
  // Adds C C'.
  void add_columns(const Matrix& columns);
  // That of the noise times these factors.
  Covariance scaled(const Array& factors) const;
  Array total() const;    // the diagonal
  Matrix matrix() const;  // all of it

  Array variance;
  std::vector<Process> processes = {};
  Matrix full = {};  // a further part of any form, at a cubic cost
};

// The correlations of an AR(1) process that forgets over `length` of `position`.
Array autoregression(const Array& position, double length);

// A lower triangular W, such that W times the noise is white: it takes each sample to what the
// earlier ones did not predict of it. That is Kalman's filter, or for a full matrix Cholesky's.
class Whitener {
 public:
  Whitener() = default;  // for noise that is white already
  explicit Whitener(const Covariance& covariance);

  bool is_identity() const { return sigma_.size() == 0; }
  bool is_dense() const { return factor_.exists; }
  // Whether the matrix was singular to rounding. Where it has no noise, a little is assumed.
  bool is_singular() const { return singular_; }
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
  RowMatrix columns(RowMatrix all) const;
  Vector operator()(const Vector& values) const;

 private:
  void factorise(const Matrix& covariance);
  void filter(const Covariance& covariance);

  Array weights_, sigma_;
  RowMatrix gains_, correlations_, feeds_, updates_;  // a column for each process
  Cholesky factor_;
  bool singular_ = false;
};

}  // namespace unlaplace::detail
