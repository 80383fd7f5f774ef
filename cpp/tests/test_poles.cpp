// Vector fitting finds poles that are known, and `invert` an impulse.
#include <unlaplace/invert.hpp>

#include "check.hpp"
#include "priors/poles.hpp"

using namespace unlaplace::detail;

int main() {
  const Array s = log_grid(1e-3, 10, 0.15), t = 0.5 * counting(20), ones = 1 + 0 * s;
  const Array g = (s + 1e-2).inverse() + 2 / ((s + 0.1).square() + 4);
  Executor executor(1);
  PoleLadder ladder({s, g, ones, {}, g, Matrix(s.size(), 0), 0});
  while (ladder.fits.size() < 4) CHECK(ladder.climb(executor));
  const Array f = (-1e-2 * t).exp() + (-0.1 * t).exp() * (2 * t).sin();
  CHECK(ladder.fits[3].poles.size() == 2);
  CHECK((ladder.fits[3].values(t) - f).abs().maxCoeff() < 1e-8);
  CHECK(ladder.remainder(3, t).maxCoeff() < 1e-8);

  const auto found = unlaplace::invert(to_std(s), to_std(3 + (s + 0.5).inverse()), {1.0});
  CHECK(found.impulses.size() == 1 && found.impulses[0].time == 0);
  CHECK(std::abs(found.impulses[0].weight - 3) < 1e-8);
  CHECK(std::abs(found.f[0] - std::exp(-0.5)) < 1e-8);
}
