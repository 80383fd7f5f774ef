// Finds the two relaxation times behind a noisy decay.
#include <cmath>
#include <cstdio>
#include <unlaplace/unlaplace.hpp>
#include <vector>

int main() {
  std::vector<double> time, signal;
  for (int i = 1; i <= 1000; ++i) {
    const double exact = 0.4 * std::exp(-i / 20.5) + 0.6 * std::exp(-i / 150.5);
    time.push_back(i);
    signal.push_back(exact + 2e-3 * (std::fmod(std::sqrt(2.0) * i * i, 1) - 0.5));
  }

  const unlaplace::Distribution result = unlaplace::distribution(time, signal);
  std::printf("log-mean %.1f (%.1f to %.1f), noise %.2g\n", result.log_mean,
              result.log_mean_interval[0], result.log_mean_interval[1], result.noise);
  for (const unlaplace::Peak& peak : result.peaks)
    std::printf("peak at %.1f, with %.0f%%\n", peak.position, 100 * peak.share);
  for (const std::string& warning : result.warnings) std::printf("warning: %s\n", warning.c_str());
}
