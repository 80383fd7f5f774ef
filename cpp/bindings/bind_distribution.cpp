#include "rows.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::bindings {
namespace {

py::list describe_peaks(const std::vector<Peak>& peaks) {
  py::list described;
  for (const Peak& peak : peaks) {
    described.append(py::dict(
        "position"_a = peak.position, "share"_a = peak.share, "width"_a = peak.width,
        "position_interval"_a = peak.position_interval, "share_interval"_a = peak.share_interval,
        "width_interval"_a = peak.width_interval, "top"_a = peak.top,
        "top_interval"_a = peak.top_interval, "probability"_a = peak.probability));
  }
  return described;
}

using D = Distribution;

// The numbers that have an interval.
const std::tuple<const char*, double D::*, Interval D::*> estimates[] = {
    {"total", &D::total, &D::total_interval},
    {"log_mean", &D::log_mean, &D::log_mean_interval},
    {"offset", &D::offset, &D::offset_interval},
    {"inversion_factor", &D::inversion_factor, &D::inversion_factor_interval},
    {"shift", &D::shift, &D::shift_interval},
    {"scatter", &D::scatter, &D::scatter_interval},
    {"amplitude_mean", &D::amplitude_mean, &D::amplitude_mean_interval},
    {"intensity_mean", &D::intensity_mean, &D::intensity_mean_interval},
    {"z_average", &D::z_average, &D::z_average_interval},
    {"polydispersity", &D::polydispersity, &D::polydispersity_interval},
};

py::object solve_distributions(const DistributionPlan& plan, const Signals& signals, bool bands,
                               bool lifetimes, int workers) {
  const Columns<D> columns(plan, signals, workers);
  const Index bins = Index(plan.tau().size());
  py::dict fields("amplitude"_a = columns.arrays(&D::amplitude, bins),
                  "skipped"_a = columns.numbers(&D::skipped),
                  "signal"_a = columns.unusual(&D::signal, Values()));
  for (const auto& [name, value, interval] : estimates) {
    fields[name] = columns.numbers(value);
    if (bands) fields[format("%s_interval", name).c_str()] = columns.arrays(interval, 2);
  }
  if (lifetimes) fields["left_out"] = columns.arrays(&D::left_out, plan.samples());
  if (bands) {
    fields["cumulative_lower"] = columns.arrays(&D::cumulative_lower, bins);
    fields["cumulative_upper"] = columns.arrays(&D::cumulative_upper, bins);
    py::list peaks;
    for (const D& result : columns.rows) peaks.append(describe_peaks(result.peaks));
    fields["peaks"] = peaks;
  }
  return columns.record(fields, bands, bins);
}

}  // namespace

void bind_distribution(py::module_& module) {
  py::enum_<Kernel>(module, "Kernel", py::module_local())
      .value("decay", Kernel::decay)
      .value("inversion", Kernel::inversion)
      .value("saturation", Kernel::saturation)
      .value("diffusion", Kernel::diffusion)
      .value("dls", Kernel::dls)
      .value("moduli", Kernel::moduli);

  py::class_<DistributionPlan>(module, "DistributionPlan", py::module_local())
      .def(py::init([](const Input& time, const Input& tau, Method method, Kernel kernel,
                       bool offset, std::optional<int> skip, const Input& matrix,
                       const Input& response, std::optional<double> origin,
                       std::optional<double> duration, std::optional<double> afterpulse_time,
                       std::optional<double> period) {
        const Values points = copy(time), bins = copy(tau);
        const DistributionOptions options{method,   kernel,          offset,         {},
                                          skip,     copy(matrix),    copy(response), origin,
                                          duration, afterpulse_time, period};
        return released(1, [&](Executor&) {
          return std::make_unique<DistributionPlan>(points, bins, options);
        });
      }))
      .def_property_readonly("tau",
                             [](const DistributionPlan& plan) { return adopt(Values(plan.tau())); })
      .def("solve", &solve_distributions);

  module.def("find_peaks", [](const Input& amplitude, const Input& tau) {
    sized(amplitude, tau.size());
    return describe_peaks(find_peaks(copy(amplitude), copy(tau)));
  });
}

}  // namespace unlaplace::bindings
