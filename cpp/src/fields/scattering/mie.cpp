// Mie's series for a homogeneous sphere, in the notation of Bohren and Huffman, "Absorption and
// Scattering of Light by Small Particles", chapter 4.
#include <utility>

#include "fields/scattering/optics.hpp"

namespace unlaplace::detail {
namespace {

using Complex = std::complex<double>;

// D_n(z) = psi_n'(z) / psi_n(z), up to n = `last`. The recurrence is stable only downwards.
std::vector<Complex> logarithmic_derivatives(Complex z, int last) {
  const int start = std::max(last, int(std::abs(z) + 8 * std::cbrt(std::abs(z)))) + 16;
  std::vector<Complex> found(std::size_t(start) + 1);
  for (int n = start; n > 0; --n) {
    const Complex ratio = double(n) / z;
    found[n - 1] = ratio - 1.0 / (found[n] + ratio);
  }
  return found;
}

// S_1, for light that is polarised at right angles to the plane of scattering.
Complex perpendicular_amplitude(double x, Complex m, double cosine) {
  const int terms = int(x + 4 * std::cbrt(x)) + 2;
  const std::vector<Complex> derivatives = logarithmic_derivatives(m * x, terms);
  // The Riccati-Bessel function xi_n, whose real part is psi_n, and the angular function pi_n.
  Complex xi_before(std::cos(x), std::sin(x)), xi(std::sin(x), -std::cos(x)), sum = 0;
  double pi_before = 0, pi_n = 1;
  for (int order = 1; order <= terms; ++order) {
    const double n = order;
    xi_before = std::exchange(xi, (2 * n - 1) / x * xi - xi_before);
    const auto coefficient = [&](Complex derivative) {
      const Complex factor = derivative + n / x;
      return (factor * xi.real() - xi_before.real()) / (factor * xi - xi_before);
    };
    const Complex a_n = coefficient(derivatives[order] / m);
    const Complex b_n = coefficient(derivatives[order] * m);
    const double tau_n = n * cosine * pi_n - (n + 1) * pi_before;
    sum += (2 * n + 1) / (n * (n + 1)) * (a_n * pi_n + b_n * tau_n);
    pi_before = std::exchange(pi_n, ((2 * n + 1) * cosine * pi_n - (n + 1) * pi_before) / n);
  }
  return sum;
}

}  // namespace

double mie_form_factor(double x, Complex m, double angle) {
  // Below the one the factor is constant. Beyond the other a sphere scatters as its area.
  const double summed = std::clamp(x, 1e-3, 500.0);
  const double intensity =
      std::norm(perpendicular_amplitude(summed, m, std::cos(pi / 180 * angle)));
  return intensity / std::pow(summed, 6) * std::pow(std::max(x / summed, 1.0), -4);
}

}  // namespace unlaplace::detail
