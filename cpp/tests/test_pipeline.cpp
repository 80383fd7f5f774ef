// `distribution` and `invert` on known answers, and on bad input.
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"

using namespace unlaplace;
using Values = std::vector<double>;

namespace {

template <class Signal>
Values measure(const Values& x, Signal signal) {
  Values y = random_values(x.size(), 3);
  for (std::size_t i = 0; i < x.size(); ++i) y[i] = 1e-3 * y[i] + signal(x[i]);
  return y;
}

}  // namespace

int main() {
  Values x, tau;
  for (int i = 0; i < 24; ++i) x.push_back(0.005 * std::pow(200, i / 23.0));
  for (int i = 0; i < 20; ++i) tau.push_back(0.01 * std::pow(200, i / 19.0));
  const Values decay = measure(x, [](double t) { return std::exp(-t / 0.1); });
  const Values recovery = measure(x, [](double t) { return 1 - 1.8 * std::exp(-t / 0.1); });
  const Values g = measure(x, [](double s) { return 1 / (1 + 10 * s); });
  Values sigma(x.size(), 1e-3);
  sigma[3] = 2e-3;

  for (Method method : {Method::automatic, Method::logtime}) {
    DistributionOptions options;
    options.method = method;
    const Distribution plain = distribution(x, decay, tau, options);
    CHECK(plain.status == "ok" && plain.peaks.size() == 1 && std::abs(plain.log_mean - 0.1) < 3e-3);
    CHECK(plain.lower.empty() == (method == Method::logtime));
    options.kernel = Kernel::inversion, options.noise = sigma;
    CHECK(std::abs(distribution(x, recovery, tau, options).inversion_factor - 1.8) < 0.02);

    InvertOptions signed_options;
    signed_options.method = method, signed_options.noise = 1e-3, signed_options.nonneg = true;
    CHECK(std::abs(invert(x, g, {10}, signed_options).f[0] / (0.1 * std::exp(-1.0)) - 1) < 0.1);
  }

  using Bad = std::invalid_argument;
  Values spoilt = decay;
  spoilt[5] = NAN;
  DistributionOptions short_noise;
  short_noise.noise = Values{1, 2};
  CHECK(distribution(x, Values(x.size())).status == "zero");
  CHECK(throws<Bad>([&] { distribution(x, spoilt); }));
  CHECK(throws<Bad>([&] { distribution(spoilt, decay); }));
  CHECK(throws<Bad>([&] { distribution(x, recovery); }));
  CHECK(throws<Bad>([&] { distribution(x, {1, 2}); }));
  CHECK(throws<Bad>([&] { distribution({}, {}); }));
  CHECK(throws<Bad>([&] { distribution(x, decay, {1, 1, 2}); }));
  CHECK(throws<Bad>([&] { distribution(x, decay, tau, short_noise); }));
  CHECK(throws<Bad>([&] { invert(x, g, {-1}); }));
  CHECK(throws<Bad>([&] { invert({}, {}); }));
}
