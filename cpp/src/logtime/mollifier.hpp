// The symbol of a mollifier in log-time. Free of Eigen, for the bindings.
#pragma once

#include "support/basics.hpp"

namespace unlaplace::detail {

// Without a table, the symbol is exp(-|xi|^order / order).
struct Mollifier {
  double order = 1;
  double width = 1;  // 1 - symbol(xi) starts as |width xi|^order / order
  // 1 - symbol(xi), at xi = first exp(i log_step). Below `first` it is that power of xi.
  Values table = {};
  double first = 0, log_step = 0;
};

}  // namespace unlaplace::detail
