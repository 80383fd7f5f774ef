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

// How the signal tells a viscosity, if it does.
struct Rheometry {
  enum { none, relaxation, sweep, creep } test = none;
  double longest = 0;  // time that the samples see: the last, or 1 over the lowest frequency
};

struct Forward {
  Axis axis;
  Values tau;
  std::shared_ptr<const Model> model;
  // The places on the axis from which `skip` counts. Without any, it counts from the first, and
  // may be left to the search for outliers.
  Places starts = {};
  Rheometry rheometry = {};

  Array times() const { return to_bits(model->convert(view(tau)) / axis.unit, fine_bits); }
};

Forward make_forward(const Request& request);

// For a sum of exponentials.
Forward exponential_forward(const Request& request, std::shared_ptr<const Model> model);

// One file defines each.
Forward cpmg_forward(const Request& request);
Forward creep_forward(const Request& request);
Forward moduli_forward(const Request& request);
Forward origin_forward(const Request& request);
Forward response_forward(const Request& request);

// A kernel that is known only at the samples and the bins. Its axis is that of the table's rows:
// row i stands at x = (i + 1) / rows.
struct KernelTable {
  Matrix values;   // K
  Array times;     // of its columns, increasing
  Matrix columns;  // N. With an offset, the first is its shape.
  Layout layout = {};
  Vector limit = {};
  Array scales = {};
};

// For this many data sets of one length, one after another, of which the first may have an offset.
KernelTable stacked(Matrix values, Array times, Index sets, bool offset);

class Tabulated : public Model {
 public:
  Tabulated(const char* name, KernelTable table, bool offset);

  Matrix components(const Array& x, const Array& times) const override;
  Matrix coordinates(const Matrix& map, const Array& x, const Array& times) const override;
  Matrix columns(const Array& x) const override { return pick(table_.columns, rows(x)); }
  Vector limit(const Array& x) const override;
  Array scales() const override { return table_.scales; }
  bool is_exponential() const override { return false; }
  Array heights(const Array& times) const override;
  Layout layout(const Array& x) const override;
  Matrix span(const Array& nodes, const Array&) const override;
  Array visibility(double, const Array& times) const override;
  Array remaining(const Array& times) const override { return 0 * times; }

 private:
  Places rows(const Array& x) const;
  Matrix interpolation(const Array& times, Index order = 6) const;

  KernelTable table_;
  Array log_times_, heights_;
};

// A model with parameters, as a linear one near theta: the signal's derivative by each is one more
// column. That signal has these `amplitudes` at these `times`. Without any, theta is fixed.
std::shared_ptr<const Model> linearise(const Forward& forward, const Array& theta,
                                       const Array& times = {}, const Array& amplitudes = {});

// The change in a parameter, in its own scale, that stands for its derivative.
inline constexpr double difference_step = 0.01;

}  // namespace unlaplace::detail
