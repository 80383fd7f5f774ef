#include "model/bins.hpp"
#include "pipeline/distribution.hpp"
#include "rows.hpp"
#include "summary/peaks.hpp"

namespace unlaplace::bindings {
namespace {

py::list describe_peaks(const std::vector<Peak>& peaks) {
  py::list described;
  for (const Peak& peak : peaks) {
    described.append(
        py::dict("position"_a = peak.position, "share"_a = peak.share, "width"_a = peak.width,
                 "position_interval"_a = peak.position_interval,
                 "share_interval"_a = peak.share_interval, "width_interval"_a = peak.width_interval,
                 "top"_a = peak.top, "probability"_a = peak.probability));
  }
  return described;
}

py::object solve_distributions(const DistributionPlan& plan, const Signals& signals, bool bands,
                               bool draws, int workers) {
  auto rows = signals.rows(plan.samples());
  for (Signal& row : rows) row.partial = draws;
  const auto batch =
      released(workers, [&](Executor& executor) { return plan.solve(rows, executor); });
  using D = DrawnDistribution;
  const Columns<D> columns(batch);
  const Index bins = Index(plan.tau().size());
  py::dict fields(
      "failures"_a = describe(batch.errors), "amplitude"_a = columns.arrays(&D::amplitude, bins),
      "total"_a = columns.numbers(&D::total), "log_mean"_a = columns.numbers(&D::log_mean),
      "offset"_a = columns.numbers(&D::offset),
      "inversion_factor"_a = columns.numbers(&D::inversion_factor),
      "skipped"_a = columns.numbers(&D::skipped));
  columns.add_common(fields, plan.samples());
  fields["signal"] = columns.unusual(&D::signal, Values());
  if (draws) {
    py::list drawn;
    for (const D& result : batch.results)
      drawn.append(py::make_tuple(adopt(Values(result.draws)), adopt(Values(result.draw_weights)),
                                  adopt(Values(result.nuisance))));
    fields["draws"] = drawn, fields["log_evidence"] = columns.numbers(&D::log_evidence);
  }
  if (bands) {
    fields["lower"] = columns.arrays(&D::lower, bins),
    fields["upper"] = columns.arrays(&D::upper, bins);
    fields["cumulative_lower"] = columns.arrays(&D::cumulative_lower, bins);
    fields["cumulative_upper"] = columns.arrays(&D::cumulative_upper, bins);
    fields["total_interval"] = columns.arrays(&D::total_interval, 2);
    fields["log_mean_interval"] = columns.arrays(&D::log_mean_interval, 2);
    py::list peaks;
    for (const D& result : batch.results) peaks.append(describe_peaks(result.peaks));
    fields["peaks"] = peaks;
  }
  return record(fields);
}

}  // namespace

void bind_distribution(py::module_& module) {
  py::enum_<Kernel>(module, "Kernel", py::module_local())
      .value("decay", Kernel::decay)
      .value("inversion", Kernel::inversion)
      .value("saturation", Kernel::saturation)
      .value("diffusion", Kernel::diffusion);

  py::class_<DistributionPlan>(module, "DistributionPlan", py::module_local())
      .def(py::init([](const Input& time, const Input& tau, Method method, Kernel kernel,
                       bool offset, std::optional<int> skip, const Input& matrix,
                       const Input& nuisance, const Input& positions, bool histogram) {
        const Values points = copy(time), bins = copy(tau);
        const DistributionOptions options{method, kernel, offset, {}, skip, copy(matrix)};
        const TableExtras extras{copy(nuisance), copy(positions), histogram};
        return released(1, [&](Executor&) {
          return std::make_unique<DistributionPlan>(points, bins, options, extras);
        });
      }))
      .def_property_readonly("tau",
                             [](const DistributionPlan& plan) { return adopt(Values(plan.tau())); })
      .def("solve", &solve_distributions);

  module.def("interval", [](const Input& values, const Input& weights, double estimate) {
    sized(weights, values.size());
    return interval_of(copy(values), copy(weights), estimate);
  });
  module.def("checked_bins", [](const Input& tau) { return adopt(checked_bins(copy(tau))); });
  module.def("log_bins", [](double low, double high) { return adopt(log_bins(low, high)); });
  module.def("find_peaks", [](const Input& amplitude, const Input& tau) {
    sized(amplitude, tau.size());
    return describe_peaks(find_peaks(copy(amplitude), copy(tau)));
  });
}

}  // namespace unlaplace::bindings
