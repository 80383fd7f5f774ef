// A kernel of the caller's, through the public header.
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

int main() {
  std::vector<double> x, tau, signal = random_values(80, 3);
  for (int j = 0; j < 60; ++j) tau.push_back(0.03 * std::pow(1.09, j));
  unlaplace::DistributionOptions options;
  for (int i = 0; i < 80; ++i) {
    x.push_back(10 * std::pow(0.92, i));
    signal[i] = 2 * std::exp(-std::pow(x[i] / 0.4, 2)) + 0.002 * signal[i];
    for (double bin : tau) options.matrix.push_back(std::exp(-std::pow(x[i] / bin, 2)));
  }
  const auto found = unlaplace::distribution(x, signal, tau, options);
  CHECK(std::abs(found.log_mean - 0.4) < 0.004 && std::abs(found.total - 2) < 0.01);
  CHECK(found.peaks.size() == 1);

  CHECK(throws<std::invalid_argument>([&] { unlaplace::distribution(x, signal, {}, options); }));
  options.matrix.pop_back();
  CHECK(throws<std::invalid_argument>([&] { unlaplace::distribution(x, signal, tau, options); }));
}
