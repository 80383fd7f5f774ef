// The few dozen directions in which a model's signals can show.
#pragma once

#include "forward/model.hpp"
#include "reduce/condense.hpp"

namespace unlaplace::detail {

// Samples in orthonormal coordinates. The first ones hold the model's fitted columns, such as a
// free constant, and the others ignore them.
struct Projection {
  Vector coordinates;
  double leftover;  // the squared residual outside them
};

class Subspace {
 public:
  Subspace(const Array& x, const Model& model);

  const Array& x() const { return x_; }
  const Array& nodes() const { return condensed_.nodes(); }
  Index size() const { return vectors_.cols(); }
  Index constants() const { return constants_; }  // of those columns
  const Layout& layout() const { return layout_; }
  // How strongly signals show in each coordinate after the constant's. It falls from 1.
  const Array& strength() const { return strength_; }
  // Takes a signal's values at the nodes to its coordinates.
  const Matrix& from_nodes() const { return from_nodes_; }

  Projection project(const Vector& samples) const;
  Vector expand(const Vector& coordinates) const;
  // The directions themselves, at `count` samples from `first` on.
  RowMatrix directions(Index first, Index count) const {
    return condensed_.expand(vectors_, first, count);
  }

 private:
  Array x_;
  Condensed condensed_;
  Layout layout_;
  Index constants_;
  Matrix vectors_, from_nodes_;
  Array strength_;
};

}  // namespace unlaplace::detail
