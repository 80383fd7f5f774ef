#include "pool/noise.hpp"

#include "noise/rice.hpp"

namespace unlaplace::detail {

// The logarithm of a variance with n degrees of freedom scatters by sqrt(2 / n).
Level Level::of_rows(const Values& own, double dof) {
  constexpr double least_scatter = 0.03;
  const Array logs = 2 * (view(own).array() + 1e-300).log();
  const double scatter = square((quantile(logs, 0.9) - quantile(logs, 0.1)) / 2.56);
  return {std::exp(median(logs) / 2 + 1 / (3 * dof)),
          2 / std::max(scatter - 2 / dof, least_scatter)};
}

Level Level::unless_contradicted(double own, double samples) const {
  constexpr double far = 3.5;  // standard deviations
  const double distance = 2 * std::log(own / value);
  return own > 0 && square(distance) > square(far) * (2 / dof + 2 / samples) ? Level{own, 1}
                                                                             : *this;
}

Array PoolNoise::variances(const Array& signal) const {
  if (power == 0) return Array::Ones(signal.size());
  // One photon in a dark channel is no sign of a rare row.
  if (counted) return signal.max(0.5);
  const Array own = power == 1 ? Array(signal.abs()) : Array(signal.square());
  return own + floor * own.maxCoeff();
}

std::string PoolNoise::words() const {
  const std::string kind = weights.size()          ? "as stated"
                           : power == 1            ? "counting (Poisson)"
                           : power == 2            ? "relative"
                           : learnt                ? "correlated, as learnt from the batch"
                           : shape.variance.size() ? "correlated"
                                                   : "white";
  return magnitudes ? kind + "; the floor of magnitudes" : kind;
}

void PoolNoise::learn(const Matrix& covariance) {
  learnt = true;
  shape = {Array::Zero(covariance.rows()), {}, covariance / covariance.diagonal().mean()};
}

BasisFit::BasisFit(const Matrix& basis, const Vector& row, bool magnitudes)
    : coordinates(product(basis.transpose(), row)),
      values(product(basis, coordinates)),
      magnitudes(magnitudes) {
  const double outer = double(basis.rows() - basis.cols());
  const double plain = scatter =
      std::max((row - values.matrix()).norm() / std::sqrt(outer), 1e-7 * row.norm());
  for (int round = 0; magnitudes && round < 2; ++round)  // near the floor they scatter less
    scatter = plain / std::sqrt(rice_variance(rice_signal(values / scatter)).mean());
}

bool BasisFit::shows(double sigma) const {
  constexpr double least_signal = 8;  // standard deviations
  const double outer = double(values.size() - coordinates.size());
  return coordinates.norm() > (least_signal + magnitudes * std::sqrt(2 * outer)) * sigma;
}

}  // namespace unlaplace::detail
