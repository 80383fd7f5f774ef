#include "bindings.hpp"
#include "support/morozov.hpp"

namespace unlaplace::bindings {

void bind_morozov(py::module_& module) {
  py::class_<Morozov>(module, "Morozov", py::module_local())
      .def(py::init<double, double, double>(), "tau"_a, "q"_a, "beta0"_a);

  py::class_<Discrepancy>(module, "Discrepancy", py::module_local())
      .def(py::init<double, double, double, double>(), "delta"_a, "samples"_a, "first_beta"_a,
           "lowest_beta"_a)
      .def_readonly("delta", &Discrepancy::delta);

  py::class_<MorozovSearch>(module, "MorozovSearch", py::module_local())
      .def(py::init<const Morozov&, const Discrepancy&>(), "rule"_a, "discrepancy"_a)
      .def("next", &MorozovSearch::next)
      .def("report", &MorozovSearch::report, "residual"_a)
      .def_property_readonly("beta", &MorozovSearch::beta)
      .def_property_readonly("bound_met", &MorozovSearch::bound_met);

  module.def("morozov_message", &morozov_message);
}

}  // namespace unlaplace::bindings
