// Every released C++ call, with its exact type, and the order of the members that programs fill.
#include <type_traits>
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

namespace u = unlaplace;
using Values = std::vector<double>;

namespace {

void the_harmonic_method() {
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

const Values times{1, 2, 3, 5, 8, 13, 21, 34, 55, 89}, bins{2, 5, 10, 20, 50};
const Values decay{0.906, 0.818, 0.742, 0.606, 0.448, 0.273, 0.123, 0.033, 0.005, 0};

void distributions() {
  using Rows = std::vector<Values>;
  using Results = std::vector<u::Distribution>;
  u::Distribution (*distribution)(const Values&, const Values&, const Values&,
                                  const u::DistributionOptions&) = u::distribution;
  u::Distribution (*weighted)(const u::Distribution&, u::Weighting, double) = u::weighted;
  u::Joint (*joint)(const std::vector<u::Measurement>&, const Values&, int) = u::joint;
  const Values& (u::Plan::*tau)() const = &u::Plan::tau;
  u::Distribution (u::Plan::*solve)(const Values&) const = &u::Plan::solve;
  Results (u::Plan::*solve_batch)(const Rows&, int) const = &u::Plan::solve_batch;
  Results (u::Plan::*solve_pooled)(const Rows&, int) const = &u::Plan::solve_pooled;
  u::Discrete (u::Plan::*discrete)(const u::Distribution&, int) const = &u::Plan::discrete;

  const u::DistributionOptions options{
      u::Method::automatic, u::Kernel::decay, false, 1e-3, 1, {}, {}, {}, {}, {}, {}, {}, true};
  CHECK(options.noise.sigma == Values{1e-3} && options.skip == 1 && options.modulus);
  const u::Plan plan(times, bins, options);
  const u::Distribution one = distribution(times, decay, bins, options);
  CHECK((plan.*tau)() == bins && (plan.*solve)(decay).amplitude == one.amplitude);
  CHECK((plan.*solve_batch)({decay}, 1)[0].warnings == one.warnings);
  CHECK((plan.*solve_pooled)({decay}, 1)[0].status == "ok");
  CHECK((plan.*discrete)(one, 1).tau.size() == 1);
  const u::Joint both =
      joint({{times, decay, options, "first", 1}, {times, decay, options}}, bins, 1);
  CHECK(both.parts.size() == 2 && both.parts[1].included);

  const u::Distribution sizes =
      u::distribution(times, decay, {}, {{}, u::Kernel::dls, false, {}, {}});
  CHECK(std::abs(weighted(sizes, u::Weighting::volume, 0).total - 1) < 1e-9);
  static_assert(int(u::Kernel::moduli) == 5 && int(u::Kernel::cpmg) == 7);
}

void signed_functions_and_maps() {
  u::Inversion (*invert)(const Values&, const Values&, const Values&, const u::InvertOptions&) =
      u::invert;
  u::Distribution2d (*distribution2d)(const Values&, const Values&, const Values&, const Values&,
                                      const Values&, const u::Distribution2dOptions&) =
      u::distribution2d;
  u::Region (*region)(const u::Distribution2d&, u::Interval, u::Interval) = u::region;
  u::Region (*polygon_region)(const u::Distribution2d&, const std::vector<u::Pair>&) =
      u::polygon_region;

  const u::InvertOptions options{u::Method::logtime, 1e-3, true, 0, 0.5, 2};
  CHECK(invert(times, decay, {0.1}, options).beta == 0.5);
  Values signal;
  for (double first : decay) {
    for (double second : decay) signal.push_back(first * second);
  }
  const u::Distribution2d map = distribution2d(
      times, times, signal, bins, bins, {{u::Kernel::decay, u::Kernel::decay}, 1e-3, false, 1});
  CHECK(std::abs(region(map, u::whole_range, u::whole_range).share - 1) < 1e-6);
  CHECK(polygon_region(map, {{1, 1}, {1, 99}, {99, 99}, {99, 1}}).share > 0.99);
}

}  // namespace

int main() {
  the_harmonic_method();
  distributions();
  signed_functions_and_maps();
}
