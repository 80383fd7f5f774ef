// The radius of particles in water, from a correlogram at 90 degrees.
#include <cstdio>
#include <unlaplace/unlaplace.hpp>

#include "made_up.hpp"

int main() {
  const std::vector<double> lag = log_steps(1e-3, 100, 160);  // in ms
  const auto g2_less_1 =
      measured(lag, 0.001, [](double t) { return 0.9 * std::pow(1 + t / 7, -24); });

  unlaplace::DistributionOptions options;
  options.kernel = unlaplace::Kernel::dls;
  const unlaplace::Distribution result = unlaplace::distribution(lag, g2_less_1, {}, options);

  const unlaplace::Optics optics{90, 633, 0.89, 298, 1.33};
  const unlaplace::Radii radii = unlaplace::radii(result, optics, 1e-3);
  const auto by_volume =
      unlaplace::weighted(result, unlaplace::Weighting::volume, radii.q_radius_per_tau);
  std::printf("z-average %.1f nm, by volume %.1f nm\n", radii.z_average,
              radii.per_tau * by_volume.log_mean);

  const auto of_latex =
      unlaplace::weighted_by_mie(result, unlaplace::Weighting::volume, optics, 1e-3, 1.59);
  std::printf("by volume, for polystyrene: %.1f nm\n", radii.per_tau * of_latex.log_mean);
}
