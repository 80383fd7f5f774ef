// One distribution from three repeats with different gains, and what their samples prove of it.
#include <cstdio>
#include <unlaplace/unlaplace.hpp>

#include "made_up.hpp"

int main() {
  const std::vector<double> time = even_steps(1, 1000, 500);
  std::vector<unlaplace::Measurement> repeats;
  for (double gain : {1.0, 1.1, 0.8}) {
    const auto decay = [&](double t) {
      return gain * (0.4 * std::exp(-t / 15) + 0.6 * std::exp(-t / 150));
    };
    repeats.push_back({time, measured(time, 0.003, decay)});
  }

  const unlaplace::Joint result = unlaplace::joint(repeats);
  std::printf("share %.3f, last gain %.3f\n", unlaplace::fraction(result, 50),
              result.parts[2].gain);

  const unlaplace::Bounds bounds = unlaplace::bounds(result, repeats);
  const auto [least, most] = bounds.fraction(50);
  std::printf("at least %d peaks, and a share from %.2f to %.2f\n", bounds.least_peaks(), least,
              most);
}
