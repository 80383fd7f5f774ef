// What a distribution's problem has before any signal is seen: the axis, the bins and the model.
#pragma once

#include <optional>

#include "model/axis.hpp"
#include "model/model.hpp"
#include "noise/term.hpp"
#include "pipeline/distribution.hpp"

namespace unlaplace::detail {

struct BinSetup {
  // An empty `tau` asks for the default.
  BinSetup(const Values& time, const Values& tau, const DistributionOptions& options,
           const TableExtras& extras);

  Method method;
  std::optional<Index> skip;
  Recording recording;
  Axis axis;
  std::unique_ptr<const Model> model;
  Values tau;
  Array log_tau, times;  // the latter on the axis's scale
};

}  // namespace unlaplace::detail
