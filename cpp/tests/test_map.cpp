// The derivatives of each family of maps against differences, and the public call.
#include <unlaplace/unlaplace.hpp>

#include "check.hpp"
#include "priors/blobs.hpp"
#include "priors/map_field.hpp"

using namespace unlaplace;
using namespace unlaplace::detail;

namespace {

void check_derivatives(const Surface& surface, const MapSpace& space) {
  const Vector z = 0.5 * view(random_values(surface.size(), 4));
  const Matrix found = surface.derivatives(z, space, space.responses);
  for (Index i = 0; i < z.size(); ++i) {
    const Vector step = 1e-6 * Vector::Unit(z.size(), i);
    const Matrix change = surface.amplitudes(z + step) - surface.amplitudes(z - step);
    const Vector expected = space.coordinates(space.responses, change) / 2e-6;
    CHECK((found.row(i).transpose() - expected).norm() < 1e-6 * found.norm());
  }
}

}  // namespace

int main() {
  const Values x = to_std(log_grid(0.01, 5, 0.6)), tau = to_std(log_grid(0.02, 2, 0.4));
  const Vector recovery = 1 - 1.9 * (-view(x).array() / 0.5).exp(),
               decay = (-view(x).array() / 0.1).exp();
  RowMatrix signal = recovery * decay.transpose();
  signal.reshaped() += 1e-3 * view(random_values(signal.size(), 1));

  const Sides sides{Side(1, x, tau, Kernel::inversion, {}), Side(2, x, tau, Kernel::decay, {})};
  Executor executor(1);
  const MapSpace space(sides, signal, {}, false, {}, executor);
  check_derivatives(MapField(sides, {3, 1, 0.7, 0.1, -1, 3, false}), space);
  check_derivatives(MapField(sides, {2, 2, 0, 0.1, -1, 3, true}), space);
  check_derivatives(Blobs(sides, {{true, 0.3}, {false, -1}}), space);

  const Values values(signal.data(), signal.data() + signal.size());
  const Distribution2d map = distribution2d(x, x, values, tau, tau);
  CHECK(map.peaks.size() == 1 && std::abs(map.peaks[0].ratio - 5) < 0.15);
  CHECK(std::abs(map.inversion_factor - 1.9) < 0.01);
  CHECK(region(map, {0.1, 10}).share > 0.98);
  CHECK(throws<std::invalid_argument>([&] { distribution2d(x, tau, values); }));
  CHECK(throws<std::invalid_argument>([&] { region({}, whole_range); }));
}
