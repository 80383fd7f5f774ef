// Everything that runs on threads, through the public header. `make test-threads` runs it under
// the thread sanitizer.
#include <thread>
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

void a_plan_is_shared(const Values& x, const Values& tau) {
  std::vector<Values> signals;
  for (unsigned seed = 0; seed < 4; ++seed) {
    Values& y = signals.emplace_back(random_values(x.size(), seed));
    for (std::size_t i = 0; i < x.size(); ++i) y[i] = 1e-2 * y[i] + std::exp(-x[i] / 0.1);
  }
  signals[2][3] = NAN;
  const Plan plan(x, tau);
  Distribution alone;
  std::thread other([&] { alone = plan.solve(signals[3]); });
  const auto batch = plan.solve_batch(signals, 3);
  other.join();
  CHECK(batch[3].amplitude == alone.amplitude && batch[3].upper == alone.upper);
  CHECK(batch[2].status == "nan" && batch[2].warnings.size() == 1 && batch[1].status == "ok");
}

void a_map_is_that_of_one_thread(const Values& x, const Values& tau) {
  Values signal = random_values(x.size() * x.size(), 1);
  for (std::size_t i = 0; i < signal.size(); ++i)
    signal[i] = 1e-2 * signal[i] + std::exp(-x[i / x.size()] / 0.3 - x[i % x.size()] / 0.1);
  const auto on = [&](int workers) {
    return distribution2d(x, x, signal, tau, tau,
                          {{Kernel::decay, Kernel::decay}, {}, false, workers});
  };
  CHECK(on(3).amplitude == on(1).amplitude);
}

void harmonic_solves_do_not_meet() {
  const Grid grid{0, 7, 4, 64, 1100};
  Values g = random_values(grid.nx + 1, 1), results[3];
  for (int i = 0; i <= grid.nx; ++i) g[i] = 1e-5 * g[i] + std::pow(1 + i * 7.0 / grid.nx, -2);
  const Values alone = solve(g, grid, 1e-5, {Scaling::consistent, 1}).u;
  std::vector<std::thread> threads;
  for (Values& u : results)
    threads.emplace_back([&] { u = solve(g, grid, 1e-5, {Scaling::consistent, 3}).u; });
  for (std::thread& thread : threads) thread.join();
  for (const Values& u : results) CHECK(norm(minus(u, alone)) < 1e-9 * norm(alone));
}

}  // namespace

int main() {
  Values x;
  for (int i = 0; i < 14; ++i) x.push_back(0.01 * std::pow(1.5, i));
  a_plan_is_shared(x, x);
  a_map_is_that_of_one_thread(x, x);
  harmonic_solves_do_not_meet();
}
