// The viscosity of a melt with two modes, from a frequency sweep.
#include <cstdio>
#include <unlaplace/unlaplace.hpp>

#include "made_up.hpp"

int main() {
  const std::vector<double> omega = log_steps(0.02, 1000, 30);  // in rad/s
  std::vector<double> moduli;  // all of the storage, and then all of the loss, in Pa
  for (int power : {2, 1}) {
    for (double w : omega) {
      const auto mode = [&](double tau) {
        return std::pow(w * tau, power) / (1 + w * tau * w * tau);
      };
      moduli.push_back((4000 * mode(0.05) + 800 * mode(1)) * (1 + 0.005 * noise()));
    }
  }

  unlaplace::DistributionOptions options;
  options.kernel = unlaplace::Kernel::moduli;
  const unlaplace::Distribution result = unlaplace::distribution(omega, moduli, {}, options);
  std::printf("viscosity %.0f Pa s\n", result.zero_shear_viscosity);
}
