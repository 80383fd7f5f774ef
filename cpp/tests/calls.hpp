// One of each long call, on small problems and several threads. Each returns some of its result.
#pragma once

#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

struct Calls {
  using Values = std::vector<double>;
  using Call = std::function<Values(const unlaplace::Progress&)>;

  Calls() {
    for (int i = 0; i < 14; ++i) x.push_back(0.01 * std::pow(1.5, i));
    rows = random_values(count * x.size(), 1);
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i] = 1e-2 * rows[i] + std::exp(-x[i % x.size()] / 0.1);
    y.assign(rows.begin(), rows.begin() + x.size());
    plan.emplace(x, x);
    matrix.assign(rows.begin(), rows.begin() + x.size() * x.size());
    for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i] *= std::exp(-x[i / x.size()] / 0.3);
    for (int i = 0; i <= grid.nx; ++i) g.push_back(std::pow(1 + i * 7.0 / grid.nx, -2));
  }

  std::vector<Call> all() const {
    using namespace unlaplace;
    const auto alone = [&](const Progress& progress) {
      DistributionOptions options;
      options.progress = progress;
      return bounds(distribution(x, y, x, options), options).mollified().upper;
    };
    const auto batch = [&](const Progress& progress) {
      Values totals(5);
      plan->solve_into({rows.data(), totals.size()}, {{"total", totals.data()}}, {3, progress});
      return totals;
    };
    const auto pooled = [&](const Progress& progress) {
      Values totals(count);
      const SignalRows signals{rows.data(), count};
      plan->pooled(signals, {3, progress})
          .solve_into(signals, {{"total", totals.data()}}, {3, progress});
      return totals;
    };
    const auto joined = [&](const Progress& progress) {
      std::vector<Measurement> both{{x, y}, {x, {&rows[x.size()], &rows[2 * x.size()]}}};
      both[1].options.progress = progress;
      return joint(both, x, 2).amplitude;
    };
    const auto map = [&](const Progress& progress) {
      const auto found = distribution2d(
          x, x, matrix, x, x, {{Kernel::decay, Kernel::decay}, {}, false, 3, {}, progress});
      return Values{region(found, {0, 0.3}).share};
    };
    const auto inverted = [&](const Progress& progress) {
      InvertOptions options;
      options.progress = progress;
      return invert(x, y, {5, 10}, options).f;
    };
    const auto harmonic = [&](const Progress& progress) {
      return recover(solve_morozov(g, grid, 1e-4, {}, {Scaling::consistent, 3, &progress}), {1});
    };
    return {alone, batch, pooled, joined, map, inverted, harmonic};
  }

  static constexpr std::size_t count = 30;
  const unlaplace::Grid grid{0, 7, 4, 64, 600};
  Values x, y, rows, matrix, g;
  std::optional<unlaplace::Plan> plan;
};
