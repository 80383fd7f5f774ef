// Noise that looks like a signal leaves no residual. So the covariance is taken to be a sum of
// plain processes, C = sum of w_k B_k, whose sizes show outside the basis and hold within it too.
// They maximise the restricted likelihood (Patterson and Thompson 1971), by Fisher's scoring.
#include "pool/covariance.hpp"

#include "support/nnls.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Against each size, the more as the basis hides its process. With less, a slight misfit calls for
// a large hidden one, and two halves of an image differ.
TUNED(process_ridge, 0.1);

// B(i, j) = e(i) e(j) exp(-|i - j| / length) cos(frequency (i - j)), where the envelope e is level
// or falls. The first is white noise.
std::vector<Matrix> processes(Index count) {
  struct Correlation {
    double length, frequency;
  };
  std::vector<Correlation> correlations{{1e-2, 0}};
  for (double length : {2, 6, 20})
    correlations.insert(correlations.end(), {{length, 0}, {length, pi}});
  for (int k = 1; k < 8; ++k) correlations.push_back({6, pi * k / 8});
  const Array places = counting(count);
  std::vector<Matrix> all;
  for (double lasts : {double(INFINITY), double(count) / 3, 3.0}) {
    const Array envelope = (-places / lasts).exp();
    for (const auto& [length, frequency] : correlations) {
      const Array by_lag = (-places / length).max(-100.0).exp() * (frequency * places).cos();
      Matrix& own = all.emplace_back(count, count);
      for (Index j = 0; j < count; ++j) {
        for (Index i = 0; i < count; ++i)
          own(i, j) = envelope[i] * envelope[j] * by_lag[std::abs(i - j)];
      }
    }
  }
  return all;
}

Matrix weighted_sum(const std::vector<Matrix>& parts, const Vector& sizes) {
  Matrix sum = 0 * parts[0];
  for (Index k = 0; k < sizes.size(); ++k) sum += sizes[k] * parts[k];
  return sum;
}

// Each column with a mean square of 1, which takes the rows' levels out (Tyler 1987).
Matrix levelled(const Matrix& columns) {
  return scale_columns(columns,
                       std::sqrt(double(columns.rows())) / (column_norms(columns) + 1e-300));
}

Matrix moment(const Matrix& columns) {
  const Matrix even = levelled(columns);
  return product(even, even.transpose()) / double(even.cols());
}

}  // namespace

Matrix fit_covariance(const Matrix& basis, const Matrix& rows, Executor& executor) {
  constexpr int rounds = 8;
  constexpr Index doubted_rows = 10;    // for each sample: so many earn half the trust
  constexpr double least_white = 1e-3;  // of the variance outside the basis
  const Index count = basis.rows();
  const Matrix outside =
      left_singular(Matrix::Identity(count, count) - product(basis, basis.transpose()), 0.5)
          .vectors;
  const Matrix residuals = product(outside.transpose(), rows);
  std::vector<Matrix> whole = processes(count), seen;
  // One more is the pattern that all rows share.
  const Vector shared = product(outside, Vector(levelled(residuals).rowwise().mean()));
  whole.push_back(product(shared, shared.transpose()));
  for (const Matrix& own : whole) seen.push_back(product(outside.transpose(), own, outside));

  const Index parts = Index(whole.size()), outer = outside.cols();
  Array firmness(parts);
  for (Index k = 0; k < parts; ++k)
    firmness[k] = process_ridge * whole[k].trace() / (seen[k].trace() + 1e-300);
  Vector sizes = Vector::Unit(parts, 0);
  Matrix slopes(outer * outer, parts);
  for (int round = 0; round < rounds; ++round) {
    executor.check();
    const Matrix whitening = Cholesky(weighted_sum(seen, sizes)).inverse();
    const Matrix found = moment(product(whitening, residuals));
    for (Index k = 0; k < parts; ++k)
      slopes.col(k) = product(whitening, seen[k], whitening.transpose()).reshaped();
    const Matrix ridge = (column_norms(slopes) * firmness).matrix().asDiagonal();
    const Array next =
        closest_fit(over(slopes, ridge), Matrix(slopes.rows() + parts, 0),
                    over(found.reshaped(), Vector::Zero(parts)), Array::Ones(slopes.rows() + parts))
            .amplitudes;
    sizes += 0.7 * (next.matrix() - sizes);  // a whole step may overshoot
    sizes[0] = std::max(sizes[0], least_white * weighted_sum(seen, sizes).diagonal().mean());
  }
  // What no such sum has is taken from the residuals, as far as they are many.
  const Matrix covariance = weighted_sum(whole, sizes);
  const Matrix whitening = Cholesky(weighted_sum(seen, sizes)).inverse();
  const Matrix excess = moment(product(whitening, residuals)) - Matrix::Identity(outer, outer);
  const Matrix gain = product(covariance, outside, whitening.transpose());
  const double trust = double(rows.cols()) / double(rows.cols() + doubted_rows * outer);
  return covariance + trust * product(gain, excess, gain.transpose());
}

}  // namespace unlaplace::detail
