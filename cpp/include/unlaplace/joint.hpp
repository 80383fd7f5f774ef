// One distribution from several measurements, such as repeats or angles.
#pragma once

#include <unlaplace/distribution.hpp>

namespace unlaplace {

// The arguments of `distribution`. Its gain, its offset and its noise are its own.
struct UNLAPLACE_STRINGS Measurement {
  std::vector<double> time, signal;
  DistributionOptions options = {};
  std::string label = {};  // for warnings; by default its number
  double tau_ratio = 1;    // its own tau over the shared one, for another unit or another angle
};

// What a joint result makes of one measurement.
struct UNLAPLACE_STRINGS Part {
  std::vector<double> fit, sigma;
  double gain = not_available;  // over that of the first one that is included
  double offset = not_available;
  double noise = not_available;
  std::string noise_model;
  bool included = false;            // or else it disagrees with the rest, or could not be solved
  std::vector<double> signal = {};  // as it was fitted, if its signs were restored
  std::vector<std::string> warnings = {}, warning_codes = {};  // when it is solved alone
  std::vector<bool> left_out = {};                             // as in `Distribution`
};

// Its fields by sample are empty: each part has its own.
struct UNLAPLACE_STRINGS Joint : Distribution {
  std::vector<Part> parts;
};

// Without `tau`, the bins cover what any of them resolves. `workers` is 0 for all cores. The first
// `progress` among their options serves the whole call.
//
// It throws std::invalid_argument for axes or options as `distribution` does, for the method
// `logtime`, for kernels that cannot share a distribution, and if no signal can be solved. One that
// cannot is only left out.
UNLAPLACE_API Joint joint(const std::vector<Measurement>& measurements,
                          const std::vector<double>& tau = {}, int workers = 0);

}  // namespace unlaplace
