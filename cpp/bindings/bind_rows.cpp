#include "rows.hpp"

namespace unlaplace::bindings {

std::vector<Signal> Signals::rows(Index samples) const {
  const Table all = table(values);
  require(all.cols == samples && (!masked || masked->size() == values.size()),
          "an array has the wrong size");
  const Table noise = sigma ? table(*sigma) : Table{nullptr, 1, 1};
  require((noise.rows == 1 || noise.rows == all.rows) && (noise.cols == 1 || noise.cols == samples),
          "sigma has the wrong shape");
  std::vector<Signal> signals;
  for (Index i = 0; i < all.rows; ++i) {
    Signal& signal = signals.emplace_back(Signal{all.row(i)});
    if (imaginary) signal.imaginary = sized(*imaginary, values.size()) + i * samples;
    if (masked) signal.masked = masked->data() + i * samples;
    if (sigma) signal.sigma = noise.row(noise.rows > 1 ? i : 0);
    if (covariance) signal.covariance = sized(*covariance, samples * samples);
    if (beta) signal.beta = sized(*beta, all.rows)[i];
    signal.sigma_by_sample = noise.cols > 1;
    signal.kind = kind;
  }
  return signals;
}

py::dict describe(const std::vector<std::exception_ptr>& errors) {
  py::dict described;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (!errors[i]) continue;
    const auto [status, message, bad_input] = failure_of(errors[i]);
    described[py::int_(i)] = py::make_tuple(status, message, bad_input);
  }
  return described;
}

void bind_rows(py::module_& module) {
  py::enum_<Method>(module, "Method", py::module_local())
      .value("auto", Method::automatic)
      .value("logtime", Method::logtime);

  py::enum_<NoiseKind>(module, "NoiseKind", py::module_local())
      .value("auto", NoiseKind::automatic)
      .value("white", NoiseKind::white)
      .value("poisson", NoiseKind::poisson)
      .value("relative", NoiseKind::relative);

  using Optional = std::optional<Input>;
  py::class_<Signals>(module, "Signals", py::module_local())
      .def(py::init<Input, Optional, Optional, Optional, Optional, std::optional<Mask>, NoiseKind,
                    py::object>(),
           "values"_a, "imaginary"_a, "sigma"_a, "covariance"_a, "beta"_a, "masked"_a, "kind"_a,
           "report"_a = py::none());

  module.def("shows_signal", &shows_signal);
  module.def("no_signal_warning", [](double noise) { return describe(Finding(no_signal, noise)); });
  module.def("zero_warning", [] { return describe(Finding(zero_signal)); });
}

}  // namespace unlaplace::bindings
