// The QR factors of the columns that an active-set method has in use, as they come and go.
#pragma once

#include "support/dense.hpp"

namespace unlaplace::detail {

// Those columns are Q R, where Q is square and R has zeros below its first `size()` rows.
class Face {
 public:
  explicit Face(const Vector& y);

  Index size() const { return size_; }
  // Q' y. Its first `size()` entries are those that the columns can fit.
  auto turned_y() const { return turned_.col(turned_.rows()); }
  // out = Q' column, and out = Q coordinates.
  void turn(const double* column, Vector& out) const;
  void turn_back(const Vector& coordinates, Vector& out) const;
  // In place, on the first `size()` entries: the inverse of R, and that of R'.
  void solve(Vector& b) const;
  void solve_transposed(Vector& b) const;

  // Appends a column that `turn` has turned, and spoils that.
  void append(Vector& turned);
  void remove(Index place);

 private:
  RowMatrix turned_;  // Q', and Q' y beside it
  RowMatrix r_;
  Vector work_;
  Index size_ = 0;
};

}  // namespace unlaplace::detail
