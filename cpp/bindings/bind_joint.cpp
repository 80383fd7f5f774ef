#include "distribution.hpp"

namespace unlaplace::bindings {

std::vector<JointInput> inputs_from(const std::vector<Given>& given) {
  std::vector<JointInput> inputs;
  for (const auto& [plan, signals, label, ratio] : given)
    inputs.push_back({plan, signals.rows(plan->samples()).at(0), label, ratio});
  return inputs;
}

void bind_joint(py::module_& module) {
  module.def("joint_bins", [](const Values& ends) { return adopt(joint_bins(ends)); });
  module.def("solve_joint", [](const std::vector<Given>& given, const Input& tau, int workers) {
    const std::vector<JointInput> inputs = inputs_from(given);
    const Values bins = copy(tau);
    JointSolution found =
        released(workers, [&](Executor& executor) { return solve_joint(inputs, bins, executor); });
    py::list parts;
    for (Part& part : found.result.parts) {
      parts.append(
          py::dict("fit"_a = adopt(std::move(part.fit)), "sigma"_a = adopt(std::move(part.sigma)),
                   "gain"_a = part.gain, "offset"_a = part.offset, "noise"_a = part.noise,
                   "noise_model"_a = part.noise_model, "included"_a = part.included,
                   "signal"_a = adopt(std::move(part.signal)),
                   "_left_out"_a = adopt(Values(part.left_out.begin(), part.left_out.end())),
                   "warnings"_a = part.warnings, "warning_codes"_a = part.warning_codes));
    }
    const py::object rows =
        describe_distributions(Columns<Distribution>({found.result}, 0), found.contents);
    return py::make_tuple(rows, parts, adopt(std::move(found.kernel)), adopt(std::move(found.fit)));
  });
}

}  // namespace unlaplace::bindings
