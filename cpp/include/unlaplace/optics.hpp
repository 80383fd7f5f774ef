// From the decay times of light scattering to the radii of spheres.
#pragma once

#include <complex>
#include <unlaplace/distribution.hpp>

namespace unlaplace {

// The calls below throw std::invalid_argument unless each of these is positive and finite, the
// angle is at most 180, and the temperature is at least 100.
struct Optics {
  double angle;             // of scattering, in degrees
  double wavelength;        // in vacuum, in nm
  double viscosity;         // of the solvent, in mPa s
  double temperature;       // in kelvin
  double refractive_index;  // of the solvent
};

// q = 4 pi n sin(angle / 2) / wavelength, in 1/nm.
UNLAPLACE_API double scattering_vector(const Optics& optics);

// k T q^2 / (6 pi viscosity), by Stokes and Einstein: nm of radius for each second of decay time.
UNLAPLACE_API double radius_per_second(const Optics& optics);

// A result's times as hydrodynamic radii, in nm.
struct UNLAPLACE_STRINGS Radii {
  std::vector<double> bins;   // of `tau`
  std::vector<double> peaks;  // of each peak's position
  double log_mean = not_available, z_average = not_available;
  Interval log_mean_interval = no_interval, z_average_interval = no_interval;
  double per_tau = not_available;                    // the factor, for any other time
  double q_radius_per_tau = not_available;           // what `weighted` takes
  std::vector<std::string> warnings, warning_codes;  // of the optics alone
};

// `seconds` is the unit of the result's lag, such as 1e-3 for ms. It also throws
// std::invalid_argument unless that is positive and the result's kernel is `dls`.
UNLAPLACE_API Radii radii(const Distribution& result, const Optics& optics, double seconds);

// As `weighted`, with Mie's theory for spheres of this refractive index, in vertically polarised
// light. Its imaginary part is the absorption, with either sign. It throws as `radii` does, and if
// the index is that of the solvent, has no positive real part, or exceeds 100.
UNLAPLACE_API Distribution weighted_by_mie(const Distribution& result, Weighting by,
                                           const Optics& optics, double seconds,
                                           std::complex<double> particle_index);

}  // namespace unlaplace
