// Recovers f(t) = t exp(-t) from rounded samples of 1 / (s + 1)^2, and prints t, f and its band.
#include <cmath>
#include <cstdio>
#include <unlaplace/unlaplace.hpp>
#include <vector>

int main() {
  const double rounding = 3e-5;
  std::vector<double> s, g;
  for (int i = 0; i <= 28; ++i) {
    s.push_back(0.25 * i);
    g.push_back(rounding * std::round(std::pow(s.back() + 1, -2) / rounding));
  }

  unlaplace::InvertOptions options;
  options.noise = rounding / std::sqrt(12.0);
  const unlaplace::Inversion result = unlaplace::invert(s, g, {0.5, 1, 2, 3, 5}, options);
  for (std::size_t i = 0; i < result.t.size(); ++i) {
    std::printf("%g %.5f %.5f %.5f\n", result.t[i], result.f[i], result.lower[i], result.upper[i]);
  }
}
