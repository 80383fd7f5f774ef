// Covariances against their formulas, and Kalman's filter against Cholesky's factor.
#include "check.hpp"
#include "fields/scattering/correlator.hpp"

using namespace unlaplace::detail;

namespace {

void whitens_as_cholesky(const Covariance& covariance, const Matrix& full) {
  const Whitener filter(covariance);
  const Cholesky factor(full);
  const Vector values = (7 * counting(full.rows())).sin(), white = factor.whiten(values);
  CHECK((covariance.matrix() - full).norm() < 1e-5 * full.norm());
  CHECK((filter(values) - white).norm() < 1e-5 * white.norm());
  CHECK(std::abs(filter.log_determinant() + factor.log_determinant()) < 1e-4);
}

// The duration times the covariance of the mean of I(t) I(t + a) over the squared mean of I, with
// the same at the lag b. By Isserlis' theorem, a moment of the intensity of a circular Gaussian
// field is the permanent of the field's correlations.
double by_isserlis(double a, double b) {
  const auto moment = [](const Values& t) {
    Places order = places_between(0, Index(t.size()));
    double sum = 0;
    do {
      double distance = 0;
      for (std::size_t i = 0; i < t.size(); ++i) distance += std::abs(t[i] - t[order[i]]);
      sum += std::exp(-distance);
    } while (std::next_permutation(order.begin(), order.end()));
    return sum;
  };
  const double first = moment({0, a}), second = moment({0, b}), step = 1.0 / 16;
  const auto integrand = [&](double s) {
    return moment({0, a, s, s + b}) - 2 * second * moment({0, a, s}) -
           2 * first * moment({0, s, s + b}) + first * second * (4 * moment({0, s}) - 1);
  };
  double sum = 0;  // by Gauss's rule of two points, on panels that end at the kinks
  for (double s = -12 + step / 2; s < 12; s += step)
    sum += integrand(s - step / std::sqrt(12.0)) + integrand(s + step / std::sqrt(12.0));
  return sum * step / 2;
}

}  // namespace

int main() {
  const Array place = Array::LinSpaced(40, 0, 3).square();
  const Array variance = 0.1 + place, gain = place.cos(), other = 2 - 0.1 * place;
  Matrix full = variance.matrix().asDiagonal();
  for (Index i = 0; i < place.size(); ++i) {
    for (Index j = 0; j < place.size(); ++j) {
      const double gap = std::abs(place[i] - place[j]);
      full(i, j) +=
          gain[i] * gain[j] * std::exp(-gap / 0.7) + other[i] * other[j] * std::exp(-gap / 5);
    }
  }
  whitens_as_cholesky(
      {variance, {{gain, autoregression(place, 0.7)}, {other, autoregression(place, 5)}}}, full);

  const Array lag = view(Values{0.125, 0.25, 0.75, 1.5, 3});
  Covariance theory = finite_duration(lag, 0 * lag, 1, 1);
  theory.variance += 0.1, full = 0.1 * Matrix::Identity(5, 5);
  for (Index i = 0; i < 5; ++i) {
    for (Index j = 0; j <= i; ++j) full(j, i) = full(i, j) += by_isserlis(lag[i], lag[j]);
  }
  whitens_as_cholesky(theory, full);
}
