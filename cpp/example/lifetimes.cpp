// Two fluorescence lifetimes, from photon counts and the instrument's response.
#include <cstdio>
#include <unlaplace/unlaplace.hpp>

#include "made_up.hpp"

int main() {
  const std::vector<double> time = even_steps(0, 25, 512);  // in ns
  unlaplace::DistributionOptions options;
  std::vector<double> counts;
  for (double t : time) {
    const double age = t - 2;
    double light = 5;
    for (double tau : {0.6, 3.0})
      light += 1e4 * std::exp(0.005 / (tau * tau) - age / tau) *
               std::erfc((0.1 / tau - 10 * age) / std::sqrt(2));
    counts.push_back(std::fmax(std::round(light + std::sqrt(light) * noise()), 0));
    options.response.push_back(std::exp(-50 * age * age));
  }

  const unlaplace::Plan plan(time, {}, options);
  const unlaplace::Discrete lines = plan.discrete(plan.solve(counts), 2);
  std::printf("lifetimes %.2f and %.2f ns\n", lines.tau[0], lines.tau[1]);
}
