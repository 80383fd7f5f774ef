#include "bindings.hpp"
#include "logtime/logtime.hpp"

namespace unlaplace::bindings {

// Problem (P) for any kernel, so that it can be checked against a dense solve.
void bind_logtime(py::module_& module) {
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
