// The share and the T1 / T2 of the faster of two fluids, from a T1-T2 experiment.
#include <cstdio>
#include <unlaplace/unlaplace.hpp>

#include "made_up.hpp"

int main() {
  const std::vector<double> delays = log_steps(1, 3000, 16), echoes = even_steps(2, 800, 200);
  std::vector<double> signal;  // a train of echoes for each delay
  for (double delay : delays) {
    const auto fluid = [&](double t1, double t2, double t) {
      return (1 - 2 * std::exp(-delay / t1)) * std::exp(-t / t2);
    };
    const auto both = [&](double t) { return 0.4 * fluid(60, 15, t) + 0.6 * fluid(400, 200, t); };
    for (double value : measured(echoes, 0.003, both)) signal.push_back(value);
  }

  const unlaplace::Distribution2d map = unlaplace::distribution2d(delays, echoes, signal);
  const unlaplace::Region fast = unlaplace::region(map, unlaplace::whole_range, {0, 50});
  std::printf("share %.3f, ratio %.2f\n", fast.share, fast.ratio);
}
