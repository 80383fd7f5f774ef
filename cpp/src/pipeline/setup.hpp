// What a distribution's problem has before any signal is seen.
#pragma once

#include "forward/forward.hpp"

namespace unlaplace::detail {

struct BinSetup : Forward {
  // An empty `bins` asks for the default.
  BinSetup(const Values& time, const Values& bins, const DistributionOptions& options)
      : Forward(make_forward({time, bins, options})),
        method(options.method),
        skip(starts.empty() ? options.skip : options.skip.value_or(0)),
        kept(places_between(0, axis.size())),
        log_tau(view(tau).array().log()),
        times(Forward::times()) {
    if (options.duration) duration = *options.duration / axis.unit;
    Places from = starts.empty() ? Places{0} : starts;
    for (; !from.empty(); from.pop_back())
      kept.erase(kept.begin() + from.back(), kept.begin() + from.back() + skip.value_or(0));
  }

  Method method;
  std::optional<int> skip;
  Places kept;                     // on the axis, after skipping
  Array log_tau, times;            // the latter on the axis's scale
  std::optional<double> duration;  // likewise
};

}  // namespace unlaplace::detail
