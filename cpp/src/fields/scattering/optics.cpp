#include "fields/scattering/optics.hpp"

#include "support/executor.hpp"

namespace unlaplace {
namespace detail {
namespace {

constexpr Code solvent_viscosity{"solvent_viscosity",
                                 "the viscosity is %g mPa s, where water has 0.89; if it is in Pa "
                                 "s, the radii are a thousand times too large"};

void require_possible(const Optics& optics) {
  require_positive(optics.angle, "angle");
  require_positive(optics.wavelength, "wavelength");
  require_positive(optics.viscosity, "viscosity");
  require_positive(optics.temperature, "temperature");
  require_positive(optics.refractive_index, "refractive_index");
  if (optics.angle > 180)
    throw std::invalid_argument(
        format("angle must be at most 180 degrees, but is %g", optics.angle));
  if (optics.temperature < 100)
    throw std::invalid_argument(
        format("temperature must be in kelvin, but is %g", optics.temperature));
}

}  // namespace

Findings doubts_of_viscosity(double viscosity) {
  constexpr double thinnest = 0.05;  // below every common liquid
  return viscosity < thinnest ? Findings{{solvent_viscosity, viscosity}} : Findings();
}

}  // namespace detail

double scattering_vector(const Optics& optics) {
  using namespace detail;
  const FloatingPointScope floating_point;
  require_possible(optics);
  return 4 * pi * optics.refractive_index * std::sin(pi / 360 * optics.angle) / optics.wavelength;
}

double radius_per_second(const Optics& optics) {
  using namespace detail;
  constexpr double boltzmann = 1.380649e-23;  // in J/K
  const FloatingPointScope floating_point;
  const double q = 1e9 * scattering_vector(optics);  // in 1/m
  return 1e9 * boltzmann * optics.temperature * square(q) / (6e-3 * pi * optics.viscosity);
}

Radii radii(const Distribution& result, const Optics& optics, double seconds) {
  using namespace detail;
  const FloatingPointScope floating_point;
  require(result.kernel == "dls", "only a result of the kernel 'dls' has radii");
  require_positive(seconds, "seconds");
  Radii found;
  const double factor = found.per_tau = seconds * radius_per_second(optics);
  const auto scaled = [&](const Interval& ends) {
    return Interval{factor * ends[0], factor * ends[1]};
  };
  for (double tau : result.tau) found.bins.push_back(factor * tau);
  for (const Peak& peak : result.peaks) found.peaks.push_back(factor * peak.position);
  found.log_mean = factor * result.log_mean;
  found.log_mean_interval = scaled(result.log_mean_interval);
  found.z_average = factor * result.z_average;
  found.z_average_interval = scaled(result.z_average_interval);
  found.q_radius_per_tau = factor * scattering_vector(optics);
  add_warnings(found, doubts_of_viscosity(optics.viscosity));
  return found;
}

}  // namespace unlaplace
