#pragma once

#include <optional>

#include "forward/model.hpp"

namespace unlaplace::detail {

// If the signal clearly runs against the model, a message that suggests another kernel. `unit` is
// that of the values.
std::optional<std::string> against_model(const Model& model, const Array& values, double unit);

}  // namespace unlaplace::detail
