#pragma once

#include "model/model.hpp"

namespace unlaplace::detail {

// A kernel that is known only at the samples and the bins. Sample i stands at x = (i + 1) / rows.
struct KernelTable {
  Matrix values;
  Array times;  // of the columns, increasing
  // Columns of either sign that are fitted too. With an offset, the first is its shape.
  Matrix nuisance;
  Array positions;  // in ln x, of the samples of a master curve; or empty
};

std::unique_ptr<Model> tabulated_model(KernelTable table, bool offset);

}  // namespace unlaplace::detail
