#include "bayes/bayes.hpp"
#include "bindings.hpp"

namespace unlaplace::bindings {

void bind_bayes(py::module_& module) {
  py::class_<FitQuality>(module, "FitQuality", py::module_local())
      .def_readonly("squared_residual", &FitQuality::squared_residual)
      .def_readonly("parameters", &FitQuality::parameters);

  py::class_<SignedAuto>(module, "SignedAuto", py::module_local())
      .def(py::init(
          [](const Input& nodes, const Input& basis, double lowest, const Input& t, bool nonneg) {
            return std::make_unique<SignedAuto>(DataSpace{copy(nodes), table(basis)}, lowest,
                                                copy(t), nonneg);
          }))
      .def("solve", [](const SignedAuto& method, const Input& coordinates) {
        const auto y = copy(coordinates);
        auto posterior = released(1, [&](Team& team) { return method.solve(y, team); });
        return py::make_tuple(adopt(std::move(posterior.mean)), adopt(std::move(posterior.lower)),
                              adopt(std::move(posterior.upper)), adopt(std::move(posterior.curve)),
                              posterior.quality);
      });

  py::class_<DistributionAuto>(module, "DistributionAuto", py::module_local())
      .def(py::init([](const Input& nodes, const Input& basis, const Input& tau, const Input& sight,
                       double constant) {
        return std::make_unique<DistributionAuto>(DataSpace{copy(nodes), table(basis)}, copy(tau),
                                                  copy(sight), constant);
      }))
      .def("solve", [](const DistributionAuto& method, const Input& coordinates, double height) {
        const auto y = copy(coordinates);
        auto posterior = released(1, [&](Team& team) { return method.solve(y, height, team); });
        return py::make_tuple(adopt(std::move(posterior.weights)),
                              adopt(std::move(posterior.amplitudes)),
                              adopt(std::move(posterior.snapped)),
                              adopt(std::move(posterior.curves)), posterior.quality);
      });
}

}  // namespace unlaplace::bindings
