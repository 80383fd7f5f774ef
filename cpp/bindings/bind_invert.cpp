#include <pybind11/complex.h>

#include "forward/axis.hpp"
#include "invert/plan.hpp"
#include "invert/rational.hpp"
#include "rows.hpp"
#include "summary/horizon.hpp"

namespace unlaplace::bindings {

void bind_invert(py::module_& module) {
  py::class_<InvertPlan>(module, "InvertPlan", py::module_local())
      .def(py::init([](const Input& s, const std::optional<Input>& t, Method method, bool nonneg,
                       std::optional<double> shift, const Mollifier& mollifier, bool impulses) {
        const Values points = copy(s);
        const auto times = t ? std::optional(copy(*t)) : std::nullopt;
        return released(1, [&](Executor&) {
          return std::make_unique<InvertPlan>(
              points, times, InvertOptions{method, {}, nonneg, shift, {}, {}}, mollifier, impulses);
        });
      }))
      .def_property_readonly("t", [](const InvertPlan& plan) { return adopt(Values(plan.t())); })
      .def("solve",
           [](const InvertPlan& plan, const Signals& signals, bool bands, int workers) {
             const Columns<Inversion> columns(plan, signals, workers);
             const Index times = Index(plan.t().size());
             py::dict impulses;
             for (std::size_t i = 0; i < columns.rows.size(); ++i) {
               py::list own;
               for (const auto& [time, weight] : columns.rows[i].impulses)
                 own.append(py::make_tuple(time, weight));
               if (!own.empty()) impulses[py::int_(i)] = own;
             }
             return columns.record(
                 py::dict("f"_a = columns.arrays(&Inversion::f, times), "impulses"_a = impulses,
                          "horizon"_a = columns.numbers(&Inversion::horizon)),
                 bands, times);
           })
      .def("relative_noise", [](const InvertPlan& plan, const Signals& signals, int workers) {
        const auto rows = signals.rows(plan.samples());
        return adopt(released(workers, [&](Executor& executor) {
          return plan.relative_noise(rows, executor).results;
        }));
      });

  py::class_<LaplaceAxis>(module, "LaplaceAxis", py::module_local())
      .def(py::init(
          [](const Input& s, std::optional<double> shift) { return LaplaceAxis(copy(s), shift); }))
      .def_property_readonly("x",
                             [](const LaplaceAxis& self) { return adopt(Values(self.axis.x)); })
      .def_property_readonly(
          "order", [](const LaplaceAxis& self) { return adopt(std::vector(self.axis.order)); })
      .def_property_readonly("unit", [](const LaplaceAxis& self) { return self.axis.unit; })
      .def("user_times", [](const LaplaceAxis& self,
                            const Input& times) { return adopt(self.user_times(copy(times))); })
      .def("factors", [](const LaplaceAxis& self, const Input& t, double rate) {
        return adopt(self.factors(copy(t), rate));
      });

  module.def(
      "fit_exponentials", [](const Values& s, const Values& g, const Values& t) -> py::object {
        require(!s.empty() && s.size() == g.size(), "lengths differ");
        auto sum =
            released(1, [&](Executor& executor) { return fit_exponentials(s, g, t, executor); });
        if (!sum) return py::none();
        return py::make_tuple(adopt(std::move(sum->f)), adopt(std::move(sum->deviation)),
                              adopt(std::move(sum->fit)), adopt(std::move(sum->poles)));
      });
  module.def("fit_rational", [](const Values& s, const Values& y, const Values& weights) {
    require(!s.empty() && s.size() == y.size() && s.size() == weights.size(), "lengths differ");
    py::list fits;
    for (auto& fit :
         released(1, [&](Executor& executor) { return fit_rational(s, y, weights, executor); }))
      fits.append(py::make_tuple(adopt(std::move(fit.coefficients)), adopt(std::move(fit.poles)),
                                 adopt(std::move(fit.residues)), fit.level));
    return fits;
  });
  module.def("find_horizon",
             [](const Input& t, const Input& f, const Input& lower, const Input& upper) {
               return find_horizon(copy(t), copy(f), copy(lower), copy(upper));
             });
  module.def("horizon_warning", [](const Input& t, const Input& f, double horizon) {
    const Findings found = horizon_findings(copy(t), copy(f), horizon);
    return found.empty() ? std::nullopt : std::optional(describe(found[0]));
  });
  module.def("transform_noise", [](const Input& x, const Input& values) {
    return transform_noise(copy(x), copy(values));
  });
}

}  // namespace unlaplace::bindings
