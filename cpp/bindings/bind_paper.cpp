#include <unlaplace/rules.hpp>
#include <variant>

#include "harmonic/system.hpp"
#include "logtime/logtime.hpp"
#include "rows.hpp"

namespace unlaplace::bindings {
namespace {

// A mollifier's order, or the eigenvalues of I - C_beta.
using Symbol = std::variant<double, Input>;

Penalty penalty_of(const Scheme& scheme, double beta, const Symbol& symbol) {
  if (const double* order = std::get_if<double>(&symbol)) return {scheme, beta, *order};
  return {scheme, copy(*std::get_if<Input>(&symbol))};
}

template <Filter filter>
Output filtered(const Scheme& scheme, const Input& u, double beta, int workers,
                const Symbol& symbol) {
  const Penalty penalty = penalty_of(scheme, beta, symbol);
  const double* in = sized(u, scheme.n * scheme.m);
  Output result({scheme.m, scheme.n});
  double* out = result.mutable_data();
  released(workers, [&](Executor& executor) {
    std::copy_n(in, scheme.n * scheme.m, out);
    apply_filter(out, scheme, penalty, filter, executor);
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
      .def("penalty", &filtered<Filter::penalty>)
      .def("penalty_squared", &filtered<Filter::penalty_squared>)
      .def("discrepancy", [](const Scheme& scheme, const Input& g, double noise, int workers) {
        const double* samples = sized(g, scheme.n);
        return released(workers, [&](Executor& executor) {
          return harmonic_discrepancy(scheme, samples, noise, executor);
        });
      });
}

void bind_system(py::module_& module) {
  py::class_<SpectralSystem>(module, "SpectralSystem", py::module_local())
      .def(py::init([](const Scheme& scheme, double beta, const Input& g, int workers,
                       const Symbol& symbol) {
             const double* samples = sized(g, scheme.n);
             const Penalty penalty = penalty_of(scheme, beta, symbol);
             return released(workers, [&](Executor& executor) {
               return std::make_unique<SpectralSystem>(scheme, penalty, samples, executor);
             });
           }),
           "scheme"_a, "beta"_a, "g"_a, "workers"_a, "symbol"_a = 1.0)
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
      .def("penalty",
           [](const SpectralSystem& system, const Input& x, int workers) {
             const double* in = sized(x, system.size());
             return released(workers,
                             [&](Executor& executor) { return system.penalty(in, executor); });
           })
      .def("invert_on_grid", &applied<&SpectralSystem::invert_on_grid>)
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
      .def_readonly("delta", &Discrepancy::delta)
      .def_readwrite("first_beta", &Discrepancy::first_beta)
      .def_readwrite("lowest_beta", &Discrepancy::lowest_beta);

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
  module.def("order_optimal", &rules::order_optimal);
  module.def("power", &rules::power);
  module.def("calibrated", &rules::calibrated);
  bind_morozov(module);
  bind_scheme(module);
  bind_system(module);
  py::class_<Mollifier>(module, "Mollifier", py::module_local())
      .def(py::init([](double order, double width, const Input& table, double first, double step) {
        return Mollifier{order, width, copy(table), first, step};
      }));
  // Problem (P) for any kernel, so that it can be checked against a dense solve.
  module.def("solve_logtime",
             [](const Input& kernel, const Input& y, double step, double beta, bool nonneg) {
               const Table matrix = table(kernel);
               const LogTimeData data{sized(y, matrix.rows), 0, beta, 0, double(matrix.rows)};
               return adopt(released(1, [&](Executor& executor) {
                 return LogTime(matrix, {step, {}, nonneg, nonneg}).solve(data, executor).v;
               }));
             });
}

}  // namespace unlaplace::bindings
