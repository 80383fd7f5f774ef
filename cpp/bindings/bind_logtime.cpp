#include "bindings.hpp"
#include "logtime/leading.hpp"
#include "logtime/logtime.hpp"

namespace unlaplace::bindings {

void bind_logtime(py::module_& module) {
  py::class_<LogTime>(module, "LogTime", py::module_local())
      .def(
          py::init([](const Input& kernel, double step, double order, bool nonneg, bool zero_ends) {
            const Table matrix = table(kernel);
            return released(1, [&](Team&) {
              return std::make_unique<LogTime>(matrix,
                                               LogTimeSettings{step, order, nonneg, zero_ends});
            });
          }),
          "kernel"_a, "step"_a, "order"_a, "nonneg"_a, "zero_ends"_a)
      .def("solve",
           [](const LogTime& problem, const Input& data, const Input& leftover, const Input& beta,
              const Input& delta, double samples, const Morozov& rule, int workers) {
             const Index count = table(data).rows;
             const LogTimeRows rows{table(data), sized(leftover, count), sized(beta, count),
                                    sized(delta, count), samples};
             auto results =
                 released(workers, [&](Team& team) { return problem.solve(rows, rule, team); });
             return py::make_tuple(adopt(std::move(results.v)), adopt(std::move(results.beta)),
                                   adopt(std::move(results.residual)),
                                   adopt(std::move(results.bound_met)));
           });

  module.def("count_wild", [](const Input& kernel, const Input& constant, const Input& fastest,
                              std::vector<Index> unseen, const Input& data, const Input& leftover,
                              double samples, int workers) {
    const LeadingModel model{table(kernel), copy(constant), copy(fastest), std::move(unseen)};
    const LeadingRows rows{table(data), sized(leftover, table(data).rows), samples};
    return adopt(released(workers, [&](Team& team) { return count_wild(model, rows, team); }));
  });
}

}  // namespace unlaplace::bindings
