// Pools the rows of 32 echoes in a file of doubles. It prints the seconds that it took, the MB that
// it needed beyond its input and output, and the mean share; and then the seconds for `recover`.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <unlaplace/unlaplace.hpp>

template <class Call>
double seconds(Call call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// getrusage would give the peak of the process that started this one, if that was higher.
double peak_bytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return 1024 * kilobytes;
}

int main(int, char** arguments) {
  const std::size_t bytes = std::filesystem::file_size(arguments[1]), count = bytes / 8 / 32;
  std::vector<double> time, signals(bytes / 8), numbers(6 * count);
  std::ifstream(arguments[1], std::ios::binary)
      .read(reinterpret_cast<char*>(signals.data()), bytes);
  for (int i = 1; i <= 32; ++i) time.push_back(10 * i);

  const double pooling = seconds([&] {
    const unlaplace::SignalRows rows{signals.data(), count};
    unlaplace::Plan(time).pooled(rows).solve_into(rows,
                                                  {{"fraction_below_40", &numbers[0], 6},
                                                   {"fraction_below_40_interval", &numbers[1], 6},
                                                   {"log_mean", &numbers[3], 6},
                                                   {"log_mean_interval", &numbers[4], 6}});
  });
  double mean = 0;
  for (std::size_t i = 0; i < count; ++i) mean += numbers[6 * i] / double(count);
  std::printf("%g %g %.6f\n", pooling, (peak_bytes() - bytes - 48.0 * count) / 1e6, mean);

  const unlaplace::Grid grid{0, 7, 4, 28, 4096};
  std::vector<double> g, t;
  for (int i = 0; i <= 28; ++i) g.push_back(std::pow(1 + i / 4.0, -2));
  for (int i = 0; i < 100000; ++i) t.push_back(1e-4 * i);
  const unlaplace::Solution solution = unlaplace::solve(g, grid, 1e-6);
  std::printf("%g\n", seconds([&] { unlaplace::recover(solution, t); }));
}
