// Recovers f(t) = t exp(-t) from 29 samples of g(s) = 1 / (s + 1)^2, and prints t and f.
#include <cmath>
#include <cstdio>
#include <unlaplace/unlaplace.hpp>
#include <vector>

int main() {
  const unlaplace::Grid grid;  // s from 0 to 7, in 28 steps
  const double rounding = 3e-5, noise = rounding / std::sqrt(12.0);

  std::vector<double> g;
  for (int i = 0; i <= grid.nx; ++i) {
    const double s = grid.c + i * (grid.x_max - grid.c) / grid.nx;
    g.push_back(rounding * std::round(1 / ((s + 1) * (s + 1)) / rounding));
  }

  const unlaplace::Solution solution = unlaplace::solve_morozov(g, grid, noise);
  const std::vector<double> t{0.5, 1, 2, 3, 5};
  const std::vector<double> f = unlaplace::recover(solution, t);
  for (std::size_t i = 0; i < t.size(); ++i) std::printf("%g %.10f\n", t[i], f[i]);
}
