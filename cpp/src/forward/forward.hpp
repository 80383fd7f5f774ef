// From what the user asks for to the axis, the bins and the model.
#pragma once

#include "forward/axis.hpp"
#include "forward/model.hpp"

namespace unlaplace::detail {

struct Request {
  const Values &x, &given_bins;  // the latter empty for the default
  const DistributionOptions& options;
  const char *x_name = "time", *tau_name = "tau";
  Index bin_count = 0;  // of the default; 0 for 25 in a decade

  // Those given, or else the default between these ends.
  Values bins(double low, double high) const;
  // The axis of a table with a row for each x in each data set, by increasing x.
  Axis table_axis(Index sets = 1) const;
};

struct Forward {
  Axis axis;
  Values tau;
  std::shared_ptr<const Model> model;
  // The places on the axis from which `skip` counts. Without any, it counts from the first, and
  // may be left to the search for outliers.
  Places starts = {};

  Array times() const { return to_bits(model->convert(view(tau)) / axis.unit, fine_bits); }
};

Forward make_forward(const Request& request);

// One file defines each.
Forward moduli_forward(const Request& request);
Forward origin_forward(const Request& request);
Forward response_forward(const Request& request);

}  // namespace unlaplace::detail
