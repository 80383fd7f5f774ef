#include "bindings.hpp"
#include "processor.hpp"
#include "support/tuning.hpp"

namespace unlaplace::bindings {

// Two modules bind the same classes, so each class must be py::module_local().
static void bind_all(py::module_& module) {
  Output(0);  // loads NumPy's interface now, whose lock a fork could otherwise copy held
  module.def("processor_has_avx2", processor_has_avx2);
  module.attr("is_tunable") = is_tunable;
  bind_paper(module);
  bind_rows(module);
  bind_distribution(module);
  bind_invert(module);
  bind_map(module);
  bind_joint(module);
  bind_bounds(module);
}

}  // namespace unlaplace::bindings

// The bindings are compiled once and linked into both modules. Python calls the entry point
// that matches the name of the file.
PYBIND11_MODULE(_core, module) { unlaplace::bindings::bind_all(module); }
PYBIND11_MODULE(_core_avx2, module) { unlaplace::bindings::bind_all(module); }
