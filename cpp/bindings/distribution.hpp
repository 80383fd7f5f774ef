#pragma once

#include "joint/joint.hpp"
#include "rows.hpp"

namespace unlaplace::bindings {

py::object describe_distributions(const Columns<Distribution>& columns, const Contents& contents);

// From those fields of one result that it has, by their names.
Distribution result_from(const py::dict& fields, const std::vector<Reported>& reported);

// A measurement's plan, its one signal, its label and its `tau_ratio`.
using Given = std::tuple<const DistributionPlan*, Signals, std::string, double>;
std::vector<JointInput> inputs_from(const std::vector<Given>& given);

}  // namespace unlaplace::bindings
