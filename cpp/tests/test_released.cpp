// Every C++ call, member and default of the first release, with its exact type.
#include <type_traits>
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

namespace u = unlaplace;
using Values = std::vector<double>;

int main() {
  u::SparseMatrix (*assemble)(const u::Grid&, u::Scaling) = u::assemble;
  Values (*mollify)(const Values&, const u::Grid&, double, int) = u::mollify;
  u::Solution (*solve)(const Values&, const u::Grid&, double, const u::Options&) = u::solve;
  u::Solution (*morozov)(const Values&, const u::Grid&, double, const u::Morozov&,
                         const u::Options&) = u::solve_morozov;
  Values (*recover)(const u::Solution&, const Values&) = u::recover;

  const auto [c, x_max, y_max, nx, ny] = u::Grid{};
  CHECK(c == 0 && x_max == 7 && y_max == 4 && nx == 28 && ny == 160);
  const auto [tau, q, beta0] = u::Morozov{};
  CHECK(tau == 1.01 && q == 0.98 && beta0 == 10);
  const auto [scaling, workers] = u::Options{};
  CHECK(scaling == u::Scaling::consistent && workers == 0 && scaling != u::Scaling::paper);

  const u::Grid grid{0, 7, 4, 6, 8};
  const Values g{1, 0.2, 0.09, 0.05, 0.03, 0.02, 0.016};
  const u::Solution solution = u::solve(g, grid, 0.1);
  const auto& [its_grid, field, beta, residual, iterations, bound_met] = solution;
  CHECK(its_grid.ny == 8 && beta == 0.1 && residual > 0 && iterations > 0 && bound_met);
  CHECK(solve(g, grid, 0.1, {scaling, 1}).u == field);
  CHECK(morozov(g, grid, 0.01, {tau, q, beta0}, {}).beta == u::solve_morozov(g, grid, 0.01).beta);
  CHECK(mollify(field, grid, 0.5, 1) == u::mollify(field, grid, 0.5));
  CHECK(recover(solution, {1, 2}).size() == 2);

  const auto [row_starts, columns, values] = u::assemble(grid);
  static_assert(std::is_same_v<decltype(columns), const std::vector<std::int64_t>>);
  CHECK(row_starts.size() == field.size() + 1 && assemble(grid, scaling).values == values);
}
