#include <Eigen/Cholesky>

#include "check.hpp"
#include "noise/term.hpp"

using namespace unlaplace::detail;

// Kalman's filter against Cholesky's factor of the same covariance, written out.
int main() {
  const Index count = 40;
  const Array place = Array::LinSpaced(count, 0, 3).square();
  const Array variance = 0.1 + place, gain = place.cos(), other = 2 - 0.1 * place;
  const Whitener filter(
      Covariance{variance, {{gain, carry(place, 0.7)}, {other, carry(place, 5)}}});

  Matrix full = variance.matrix().asDiagonal();
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j) {
      const double gap = std::abs(place[i] - place[j]);
      full(i, j) +=
          gain[i] * gain[j] * std::exp(-gap / 0.7) + other[i] * other[j] * std::exp(-gap / 5);
    }
  }
  const Eigen::LLT<Matrix> cholesky(full);
  const Vector values = (7 * place).sin();
  CHECK((filter(values) - cholesky.matrixL().solve(values)).norm() < 1e-10);
  CHECK(std::abs(filter.log_determinant() + cholesky.matrixLLT().diagonal().array().log().sum()) <
        1e-10);
  CHECK((filter.sigma(count).square() - full.diagonal().array()).abs().maxCoeff() < 1e-12);
}
