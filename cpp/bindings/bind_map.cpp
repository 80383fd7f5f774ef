#include "bindings.hpp"
#include "map/solve.hpp"

namespace unlaplace::bindings {
namespace {

py::dict describe_region(const Region& region) {
  return py::dict("share"_a = region.share, "share_interval"_a = region.share_interval,
                  "log_mean"_a = region.log_mean, "log_mean_interval"_a = region.log_mean_interval,
                  "ratio"_a = region.ratio, "ratio_interval"_a = region.ratio_interval);
}

py::dict describe_map(Distribution2d map) {
  py::list peaks, marginals;
  for (const Peak2d& peak : map.peaks) {
    py::dict fields = describe_region(peak);
    fields["top"] = peak.top;
    fields["probability"] = peak.probability;
    fields["top_interval"] = peak.top_interval;
    peaks.append(fields);
  }
  const auto array = [](Values& values) { return adopt(std::move(values)); };
  for (Marginal& m : map.marginals)
    marginals.append(
        py::make_tuple(array(m.tau), array(m.amplitude), array(m.lower), array(m.upper)));
  return py::dict(
      "amplitude"_a = array(map.amplitude), "lower"_a = array(map.lower),
      "upper"_a = array(map.upper), "total"_a = map.total, "total_interval"_a = map.total_interval,
      "log_mean"_a = map.log_mean, "log_mean_interval"_a = map.log_mean_interval,
      "marginals"_a = marginals, "peaks"_a = peaks, "offset"_a = map.offset,
      "offset_interval"_a = map.offset_interval, "inversion_factor"_a = map.inversion_factor,
      "inversion_factor_interval"_a = map.inversion_factor_interval,
      "saturation_factor"_a = map.saturation_factor,
      "saturation_factor_interval"_a = map.saturation_factor_interval,
      "reduced_chi2"_a = map.reduced_chi2, "fit"_a = array(map.fit), "noise"_a = map.noise,
      "residual"_a = map.residual, "noise_model"_a = map.noise_model, "status"_a = map.status,
      "warnings"_a = map.warnings, "warning_codes"_a = map.warning_codes,
      "draws"_a = array(map.draws), "draw_weights"_a = array(map.draw_weights));
}

// What `region` needs of a map.
Distribution2d with_draws(const std::array<Input, 5>& parts) {
  Distribution2d map;
  map.tau1 = copy(parts[0]);
  map.tau2 = copy(parts[1]);
  map.amplitude = copy(parts[2]);
  map.draws = copy(parts[3]);
  map.draw_weights = copy(parts[4]);
  return map;
}

}  // namespace

void bind_map(py::module_& module) {
  using Inputs = std::array<Input, 2>;
  module.def("solve_map", [](const Inputs& x, const Input& signal, const Inputs& tau,
                             std::array<Kernel, 2> kernels, const Inputs& matrices,
                             std::optional<double> noise, bool offset, bool any_sign, int workers) {
    const Values x1 = copy(x[0]), x2 = copy(x[1]), tau1 = copy(tau[0]), tau2 = copy(tau[1]);
    const Distribution2dOptions options{
        kernels, noise, offset, workers, {copy(matrices[0]), copy(matrices[1])}};
    Values values = copy(signal);
    py::dict fields = describe_map(released(workers, [&](Executor& executor) {
      return solve_map(x1, x2, values, tau1, tau2, options, any_sign, executor);
    }));
    fields["signal"] = adopt(std::move(values));
    return fields;
  });
  module.def("box_region", [](const std::array<Input, 5>& map, Interval tau1, Interval tau2) {
    return describe_region(region(with_draws(map), tau1, tau2));
  });
  module.def("polygon_region",
             [](const std::array<Input, 5>& map, const std::vector<Pair>& corners) {
               return describe_region(polygon_region(with_draws(map), corners));
             });
}

}  // namespace unlaplace::bindings
