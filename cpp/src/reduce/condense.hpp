// Replaces any number of samples of a Laplace transform by a few hundred numbers that say the same.
//
// Between x and 2x, every exp(-xt) is a polynomial of degree 17 to within 1e-13. On such a panel a
// transform is known from its values at 18 nodes, and the samples count only through their
// projection on those polynomials. The cost is linear in the samples.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

// Orthonormal coordinates for the samples at sorted x >= 0.
class Condensed {
 public:
  // Samples of anything but a transform stay as they are.
  Condensed(const Array& x, bool transform = true);

  const Array& nodes() const { return nodes_; }

  // The coordinates of transforms, from their values at the nodes; and the transpose of that map.
  Matrix from_nodes(const Matrix& at_nodes) const;
  Matrix to_nodes(const Matrix& coordinates) const;

  // The coordinates of samples. Adds the squared residual that they leave out to `leftover`.
  Vector project(const Vector& samples, double& leftover) const;
  // Back from coordinates to `count` samples, from `first` on.
  RowMatrix expand(const Matrix& coordinates, Index first, Index count) const;

 private:
  // Samples that are projected together. Without polynomials, they are their own nodes.
  struct Piece {
    Index first, count, coordinate, node;
    Matrix polynomials;  // orthonormal on these samples
    Matrix transfer;     // from the panel's nodes to the coordinates
  };

  void add_samples(const Array& x, Index first, Index count, Values& nodes);
  void add_panel(const Array& x, Index first, Index count, Values& nodes);

  std::vector<Piece> pieces_;
  Array nodes_;
  Index size_ = 0;
};

}  // namespace unlaplace::detail
