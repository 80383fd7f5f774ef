// For each long call: its time, the longest pause between two reports of progress, and the longest
// wait for it to end once it is asked to stop. All are in seconds.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>
#include <unlaplace/unlaplace.hpp>

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void measure(const char* name, const std::function<void(const Progress&)>& call) {
  const double start = now();
  double last = start, pause = 0, wait = 0;
  call([&](double) {
    pause = std::max(pause, now() - last);
    last = now();
    return true;
  });
  const double whole = now() - start;
  for (double part : {0.13, 0.42, 0.71}) {
    const double asked = now() + part * whole;
    try {
      call([&](double) { return now() < asked; });
    } catch (const Cancelled&) {
      wait = std::max(wait, now() - asked);
    }
  }
  std::printf("%s;%g;%g;%g\n", name, whole, pause, wait);
  std::fflush(stdout);
}

Values steps(int count, double last) {
  Values x;
  for (int i = 1; i <= count; ++i) x.push_back(last * i / count);
  return x;
}

std::mt19937 engine;

template <class Function>
Values noisy(const Values& x, double noise, Function f) {
  Values y;
  for (double point : x) y.push_back(std::normal_distribution(f(point), noise)(engine));
  return y;
}

double decay(double t) { return 0.2 * std::exp(-t / 20) + 0.8 * std::exp(-t / 80); }

void one_signal(const char* name, const Values& x, const Values& y, DistributionOptions options) {
  measure(name, [&](const Progress& progress) {
    options.progress = progress;
    distribution(x, y, {}, options);
  });
}

void batch(const char* name, const Values& x, const std::vector<Values>& rows,
           DistributionOptions options) {
  measure(name, [&](const Progress& progress) {
    options.progress = progress;
    Plan(x, {}, options).solve_pooled(rows);
  });
}

}  // namespace

int main() {
  for (int count : {5000, 1000000}) {
    const Values x = steps(count, 600);
    one_signal(count > 5000 ? "a million echoes" : "5,000 echoes", x, noisy(x, 0.01, decay), {});
  }

  DistributionOptions stated, photons, train;
  const Values some = steps(2500, 600), noisy_decay = noisy(some, 0.01, decay);
  for (int k = 0; k < 2500 * 2500; ++k)
    stated.noise.covariance.push_back(1e-4 *
                                      std::exp(-3 * std::min(std::abs(k / 2500 - k % 2500), 99)));
  one_signal("a covariance of 2,500 samples", some, noisy_decay, stated);
  Values bins = steps(1500, 7);
  for (double& bin : bins) bin = std::exp(bin);
  measure("logtime, 1,500 bins", [&](const Progress& progress) {
    DistributionOptions options;
    options.method = Method::logtime;
    options.progress = progress;
    distribution(some, noisy_decay, bins, options);
  });

  const auto counts = [&](const Values& x, double size) {
    Values y;
    photons.response.clear();
    for (double t : x) {
      photons.response.push_back(std::exp(-50 * (t - 2) * (t - 2)));
      const double light = size * std::exp((2 - t) / 2.5) * std::erfc(7.07 * (2 - t)) + 1;
      y.push_back(std::poisson_distribution(light)(engine));
    }
    return y;
  };
  const Values channels = steps(16384, 25), few_channels = steps(256, 12.5),
               echoes = steps(32, 320);
  const Values histogram = counts(channels, 1e4);
  one_signal("a response of 16,384 channels", channels, histogram, photons);

  std::vector<Values> pixels(2000), voxels(20000);
  for (Values& pixel : pixels) pixel = counts(few_channels, 50);
  for (Values& voxel : voxels) voxel = noisy(echoes, 0.005, decay);
  train.kernel = Kernel::cpmg;
  train.t1 = 1000;
  batch("2,000 pooled lifetimes", few_channels, pixels, photons);
  batch("20,000 pooled echo trains", echoes, voxels, train);

  const Values long_train = steps(2000, 600);
  std::vector<Measurement> repeats(24);
  for (Measurement& own : repeats) own = {long_train, noisy(long_train, 0.01, decay)};
  measure("24 joined decays", [&](const Progress& progress) {
    repeats[0].options.progress = progress;
    joint(repeats);
  });

  const Values s = steps(2000, 10),
               g = noisy(s, 1e-7, [](double x) { return 1 / std::hypot(x + 1, 2); });
  measure("invert, at 10,000 times", [&](const Progress& progress) {
    InvertOptions options;
    options.progress = progress;
    invert(s, g, steps(10000, 10), options);
  });

  const Values delays = steps(32, 400), later = steps(8000, 600);
  Values matrix;
  for (double delay : delays) {
    for (double value :
         noisy(later, 0.003, [&](double t) { return (1 - 1.9 * decay(delay)) * decay(t); }))
      matrix.push_back(value);
  }
  measure("a map of 32 x 8,000", [&](const Progress& progress) {
    Distribution2dOptions options;
    options.progress = progress;
    distribution2d(delays, later, matrix, {}, {}, options);
  });

  for (const Grid& grid : {Grid{0, 7, 4, 256, 4096}, Grid{0, 7, 4, 1024, 4096}}) {
    const Values samples =
        noisy(steps(grid.nx + 1, 7), 1e-6, [](double x) { return std::pow(1 + x, -2); });
    measure(grid.nx > 256 ? "Morozov, 1,025 x 4,097" : "Morozov, 257 x 4,097",
            [&](const Progress& progress) {
              solve_morozov(samples, grid, 1e-6, {}, {Scaling::consistent, 0, &progress});
            });
  }
}
