#pragma once

#include "distribution/plan.hpp"
#include "rows.hpp"

namespace unlaplace::bindings {

py::object describe_distributions(const Columns<Distribution>& columns, const Contents& contents);

}  // namespace unlaplace::bindings
