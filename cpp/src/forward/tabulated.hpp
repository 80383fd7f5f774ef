// A kernel that is known only at the samples and the bins.
#pragma once

#include "forward/forward.hpp"

namespace unlaplace::detail {

// Its axis is that of the table's rows: row i stands at x = (i + 1) / rows.
struct KernelTable {
  Matrix values;   // K
  Array times;     // of its columns, increasing
  Matrix columns;  // N. With an offset, the first is its shape.
  Layout layout = {};
  Vector limit = {};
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
  Array heights(const Array& times) const override;
  Layout layout(const Array& x) const override;
  Matrix span(const Array& nodes, const Array&) const override;
  Array visibility(double, const Array& times) const override;

 private:
  Places rows(const Array& x) const;

  KernelTable table_;
  Array heights_;
};

// From columns at the `known` times, which increase, to columns at others: by Lagrange's polynomial
// in ln time through the nearest.
Matrix interpolation(const Array& known, const Array& times, Index order = 6);

// A model with a parameter, as a linear one near theta: the signal's derivative is one more column.
// That signal has these `amplitudes` at these `times`.
std::shared_ptr<const Model> linearise(const Forward& forward, double theta, const Array& times,
                                       const Array& amplitudes);

// The change in a parameter, in its own scale, that stands for its derivative.
inline constexpr double difference_step = 0.01;

}  // namespace unlaplace::detail
