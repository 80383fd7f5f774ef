#include "bounds/bounds.hpp"
#include "distribution.hpp"

namespace unlaplace::bindings {
namespace {

// Calls a method without the GIL.
template <class Class, class Result, class... Arguments>
auto unlocked(Result (Class::*method)(Arguments...) const) {
  return [method](const Class& self, Arguments... arguments) {
    return released(1, [&](Executor&) { return (self.*method)(arguments...); });
  };
}

template <class Result>
void read_warnings(Result& result, const py::dict& fields) {
  result.warnings = fields["warnings"].cast<std::vector<std::string>>();
  result.warning_codes = fields["warning_codes"].cast<std::vector<std::string>>();
}

}  // namespace

void bind_bounds(py::module_& module) {
  py::class_<Mollified>(module, "Mollified", py::module_local())
      .def_readonly("x", &Mollified::x)
      .def_readonly("value", &Mollified::value)
      .def_readonly("lower", &Mollified::lower)
      .def_readonly("upper", &Mollified::upper)
      .def_readonly("width", &Mollified::width)
      .def_readonly("is_resolved", &Mollified::is_resolved);

  py::class_<ProvenPeaks>(module, "ProvenPeaks", py::module_local())
      .def_readonly("ranges", &ProvenPeaks::ranges)
      .def_readonly("width", &ProvenPeaks::width);

  py::class_<CurveBounds>(module, "CurveBounds", py::module_local())
      .def("mollified", unlocked(&CurveBounds::mollified))
      .def_readonly("approximations", &CurveBounds::approximations)
      .def_readonly("warnings", &CurveBounds::warnings)
      .def_readonly("warning_codes", &CurveBounds::warning_codes);

  py::class_<Bounds, CurveBounds>(module, "Bounds", py::module_local())
      .def("fraction", unlocked(&Bounds::fraction))
      .def("mean", unlocked(&Bounds::mean))
      .def("number", unlocked(&Bounds::number))
      .def("peaks", unlocked(&Bounds::peaks));

  module.def("bound_distribution", [](const std::vector<Given>& given, const py::dict& fields,
                                      double level, int workers) {
    const std::vector<JointInput> inputs = inputs_from(given);
    std::vector<Reported> numbers;
    for (const JointInput& input : inputs) {
      for (const Reported& number : input.plan->contents().numbers) numbers.push_back(number);
    }
    Distribution result = result_from(fields, numbers);
    read_warnings(result, fields);
    return released(workers, [&](Executor& executor) {
      return bound_distribution(inputs, result, level, executor);
    });
  });

  module.def("bound_inversion",
             [](const py::dict& fields, const Signals& signals, bool nonneg,
                std::optional<double> shift, std::optional<double> norm, double level) {
               Inversion result;
               result.s = copy(fields["s"].cast<Input>());
               result.t = copy(fields["t"].cast<Input>());
               read_warnings(result, fields);
               const Signal signal = signals.rows(Index(result.s.size())).at(0);
               InvertOptions options;
               options.nonneg = nonneg;
               options.shift = shift;
               return released(1, [&](Executor& executor) {
                 return bound_inversion(result, signal, options, norm, level, executor);
               });
             });
}

}  // namespace unlaplace::bindings
