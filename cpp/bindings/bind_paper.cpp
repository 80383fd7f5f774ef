
#include "harmonic/system.hpp"
#include "logtime/logtime.hpp"
#include "rows.hpp"

namespace unlaplace::bindings {
namespace {

template <Filter filter>
Output filtered(const Scheme& scheme, const Input& u, double beta, int workers) {
  const double* in = sized(u, scheme.n * scheme.m);
  Output result({scheme.m, scheme.n});
  double* out = result.mutable_data();
  released(workers, [&](Executor& executor) {
    std::copy_n(in, scheme.n * scheme.m, out);
    apply_filter(out, scheme, beta, filter, executor);
  });
  return result;
}

template <void (SpectralSystem::*method)(const double*, double*, Executor&) const>
Output applied(const SpectralSystem& system, const Input& x, int workers) {
  const double* in = sized(x, system.size());
  Output result(system.size());
  double* out = result.mutable_data();
  released(workers, [&](Executor& executor) { (system.*method)(in, out, executor); });
  return result;
}

void bind_scheme(py::module_& module) {
  py::class_<Scheme>(module, "Scheme", py::module_local())
      .def(py::init([](double c, double x_max, double y_max, int nx, int ny, bool consistent) {
        return Scheme({c, x_max, y_max, nx, ny}, consistent ? Scaling::consistent : Scaling::paper);
      }))
      .def_readonly("penalty_weight", &Scheme::penalty_weight)
      .def("assemble",
           [](const Scheme& scheme) {
             SparseMatrix a = released(1, [&](Executor&) { return detail::assemble(scheme); });
             return py::make_tuple(adopt(std::move(a.values)), adopt(std::move(a.columns)),
                                   adopt(std::move(a.row_starts)));
           })
      .def("mollify", &filtered<Filter::mollifier>)
      .def("penalty_squared", &filtered<Filter::penalty_squared>)
      .def("discrepancy", [](const Scheme& scheme, const Input& g, double noise) {
        return harmonic_discrepancy(scheme, sized(g, scheme.n), noise);
      });
}

void bind_system(py::module_& module) {
  py::class_<SpectralSystem>(module, "SpectralSystem", py::module_local())
      .def(py::init([](const Scheme& scheme, double beta, const Input& g, int workers) {
        const double* samples = sized(g, scheme.n);
        return released(workers, [&](Executor& executor) {
          return std::make_unique<SpectralSystem>(scheme, beta, samples, executor);
        });
      }))
      .def("start",
           [](const SpectralSystem& system, int workers) {
             Output result(system.size());
             double* out = result.mutable_data();
             released(workers, [&](Executor& executor) { system.start(out, executor); });
             return result;
           })
      .def("gradient",
           [](const SpectralSystem& system, const Input& x, int workers) {
             const double* in = sized(x, system.size());
             Output result(system.size());
             double* out = result.mutable_data();
             const double residual = released(
                 workers, [&](Executor& executor) { return system.gradient(in, out, executor); });
             return py::make_tuple(result, residual);
           })
      .def("normal", &applied<&SpectralSystem::normal>)
      .def("precondition", &applied<&SpectralSystem::precondition>)
      .def("to_grid", &applied<&SpectralSystem::to_grid>);

  py::enum_<Refinement::Verdict>(module, "Verdict", py::module_local())
      .value("go_on", Refinement::Verdict::go_on)
      .value("converged", Refinement::Verdict::converged)
      .value("failed", Refinement::Verdict::failed);
  py::class_<Refinement>(module, "Refinement", py::module_local())
      .def(py::init<>())
      .def("judge", &Refinement::judge);
}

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

  module.def("morozov_warning", [](double beta, double residual, double bound, bool met) {
    return describe(morozov_finding(beta, residual, bound, met));
  });
}

}  // namespace

void bind_paper(py::module_& module) {
  bind_morozov(module);
  bind_scheme(module);
  bind_system(module);
  // Problem (P) for any kernel, so that it can be checked against a dense solve.
  module.def("solve_logtime",
             [](const Input& kernel, const Input& y, double step, double beta, bool nonneg) {
               const Table matrix = table(kernel);
               const LogTimeData data{sized(y, matrix.rows), 0, beta, 0, double(matrix.rows)};
               return adopt(released(1, [&](Executor& executor) {
                 return LogTime(matrix, {step, 1, nonneg, nonneg}).solve(data, executor).v;
               }));
             });
}

}  // namespace unlaplace::bindings
