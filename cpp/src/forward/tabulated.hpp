// A kernel that is known only at the samples and the bins. Its axis is that of the table's rows:
// row i stands at x = (i + 1) / rows.
#pragma once

#include "forward/model.hpp"

namespace unlaplace::detail {

struct KernelTable {
  Matrix values;   // K
  Array times;     // of its columns, increasing
  Matrix columns;  // N. With an offset, the first is its shape.
  Layout layout = {};
};

// For this many data sets of one length, one after another, of which the first may have an offset.
KernelTable stacked(Matrix values, Array times, Index sets, bool offset);

class Tabulated : public Model {
 public:
  Tabulated(const char* name, KernelTable table, bool offset);

  Matrix components(const Array& x, const Array& times) const override;
  Matrix coordinates(const Matrix& map, const Array& x, const Array& times) const override;
  Matrix columns(const Array& x) const override { return pick(table_.columns, rows(x)); }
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

}  // namespace unlaplace::detail
