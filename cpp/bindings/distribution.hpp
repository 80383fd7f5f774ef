#pragma once

#include "rows.hpp"

namespace unlaplace::bindings {

// The flags say which fields there are: the bands, `left_out`, and the draws.
py::object describe_distributions(const Columns<Distribution>& columns, Index bins, bool bands,
                                  bool lifetimes, bool draws);

}  // namespace unlaplace::bindings
