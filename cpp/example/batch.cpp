// Maps the fast share of an image, frame after frame, under the prior that the first frame teaches.
#include <cstdio>
#include <unlaplace/unlaplace.hpp>

#include "made_up.hpp"

int main() {
  constexpr std::size_t voxels = 500;
  const std::vector<double> echoes = even_steps(10, 320, 32);  // in ms
  const auto frame = [&](double share) {
    std::vector<double> all;
    for (std::size_t i = 0; i < voxels; ++i) {
      const double own = share + 0.03 * noise();
      const auto decay = [&](double t) {
        return own * std::exp(-t / 20) + (1 - own) * std::exp(-t / 90);
      };
      for (double value : measured(echoes, 0.002, decay)) all.push_back(value);
    }
    return all;
  };

  unlaplace::BatchOptions options;
  options.progress = [](double done) {
    std::fprintf(stderr, "\r%3.0f%%", 100 * done);
    return true;  // false would throw unlaplace::Cancelled
  };
  const std::vector<double> first = frame(0.22);
  const unlaplace::Plan plan = unlaplace::Plan(echoes).pooled({first.data(), voxels}, options);

  std::vector<double> shares(voxels), intervals(2 * voxels);
  for (double share : {0.2, 0.25}) {
    const std::vector<double> signals = frame(share);
    const auto warnings = plan.solve_into(
        {signals.data(), voxels},
        {{"fraction_below_40", shares.data()}, {"fraction_below_40_interval", intervals.data()}},
        options);
    double mean = 0;
    for (double own : shares) mean += own / voxels;
    std::printf("mean share %.3f\n", mean);
    for (const auto& warning : warnings)
      std::printf("%zu voxels: %s\n", warning.count, warning.words.c_str());
  }
}
