// The public header, as a consumer sees it.
#include <stdexcept>
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

Values times(const SparseMatrix& a, const Values& u) {
  Values product(u.size());
  for (std::size_t row = 0; row < u.size(); ++row) {
    for (auto i = a.row_starts[row]; i < a.row_starts[row + 1]; ++i) {
      product[row] += a.values[i] * u[a.columns[i]];
    }
  }
  return product;
}

// Of f(t) = t exp(-t).
Values samples(const Grid& grid, double noise) {
  Values g = random_values(grid.nx + 1, 1);
  for (int i = 0; i <= grid.nx; ++i)
    g[i] = noise * g[i] + std::pow(1 + i * grid.x_max / grid.nx, -2);
  return g;
}

// The solve uses neither the sparse matrix nor the transform that check it here.
void solution_is_stationary(const Grid& grid, double beta) {
  Values g = samples(grid, 1e-4);
  const Solution solution = solve(g, grid, beta, {Scaling::paper, 2});
  const SparseMatrix a = assemble(grid, Scaling::paper);
  const auto penalty = [&](const Values& u) { return minus(u, mollify(u, grid, beta)); };
  g.resize(solution.u.size());
  const Values misfit = minus(times(a, solution.u), g), direction = random_values(g.size(), 2);
  const double pull = dot(misfit, times(a, direction));
  CHECK(std::abs(pull + dot(penalty(solution.u), penalty(direction))) < 1e-5 * std::abs(pull));
  CHECK(std::abs(norm(misfit) - solution.residual) < 1e-6 * solution.residual);
}

void morozov_stops_at_the_bound() {
  const Grid grid;
  const Values g = samples(grid, 1e-5);
  const double noise = 1.2e-5, bound = 1.01 * noise * std::sqrt(29.0);
  const Solution solution = solve_morozov(g, grid, noise);
  CHECK(solution.bound_met && solution.residual <= bound);
  CHECK(solve(g, grid, solution.beta / 0.98).residual > bound);
  CHECK(!solve_morozov(g, grid, noise / 50).bound_met);
  const Solution of_exact = solve_morozov(samples(grid, 0), grid, 0);
  CHECK(of_exact.bound_met && std::abs(recover(of_exact, {2.0})[0] - 2 * std::exp(-2.0)) < 0.03);
  for (double t : {1.0, 2.0, 4.0})
    CHECK(std::abs(recover(solution, {t})[0] - t * std::exp(-t)) < 0.05);
}

void errors_are_standard_exceptions() {
  using Invalid = std::invalid_argument;
  const Grid grid;
  const Values g = samples(grid, 0);
  CHECK(throws<Invalid>([&] { solve({1, 2}, grid, 1e-3); }));
  CHECK(throws<Invalid>([&] { solve(Values(29, NAN), grid, 1e-3); }));
  CHECK(throws<Invalid>([&] { solve(g, grid, 0); }));
  CHECK(throws<Invalid>([&] { solve(g, {7, 0}, 1e-3); }));
  CHECK(throws<Invalid>([&] { solve_morozov(g, grid, -1); }));
  CHECK(throws<Invalid>([&] { solve_morozov(g, grid, 1e-5, {1.01, 1.5}); }));
  CHECK(throws<Invalid>([&] { mollify(g, grid, 1e-3); }));
  CHECK(throws<Invalid>([&] { recover({}, {1}); }));
  CHECK(throws<Invalid>([&] { assemble({0, 7, 4, -5, 160}); }));
  CHECK(throws<std::length_error>([&] { assemble({0, 7, 4, 2'000'000'000, 2'000'000'000}); }));
  CHECK(throws<std::runtime_error>([&] { solve(samples(grid, 1e-3), grid, 1e-18); }));
  CHECK(norm(solve(Values(29), grid, 1e-3).u) == 0);
}

}  // namespace

int main() {
  for (int nx : {4, 5, 28, 31}) {
    for (int ny : {2, 3, 40, 100}) solution_is_stationary({0, 7, 4, nx, ny}, 1e-2);
  }
  morozov_stops_at_the_bound();
  errors_are_standard_exceptions();
}
