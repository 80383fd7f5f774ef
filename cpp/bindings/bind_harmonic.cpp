#include <algorithm>

#include "bindings.hpp"
#include "harmonic/operators.hpp"
#include "harmonic/system.hpp"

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

}  // namespace

void bind_harmonic(py::module_& module) {
  bind_scheme(module);
  bind_system(module);
}

}  // namespace unlaplace::bindings
