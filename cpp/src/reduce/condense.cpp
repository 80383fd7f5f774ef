#include "reduce/condense.hpp"

#include "forward/model.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index nodes_per_panel = 18;
constexpr Index longest_piece = 4096;  // longer ones mean fewer coordinates, but leave the cache

// Of degree 0, 1, ..., as far as the points can tell them apart.
Matrix orthonormal_polynomials(const Array& x) {
  const double half = (x[x.size() - 1] - x[0]) / 2;
  const Array z = (x - x[0] - half) / (half > 0 ? half : 1);
  Matrix q(x.size(), nodes_per_panel);
  Vector next = Vector::Ones(x.size());
  Index count = 0;
  while (count < q.cols() && next.norm() > 1e-13) {
    q.col(count++) = next.normalized();
    next = z * q.col(count - 1).array();
    reorthogonalise(q, count, next);
  }
  return q.leftCols(count);
}

Matrix chebyshev_polynomials(const Array& z, Index count) {
  Matrix t = Matrix::Ones(z.size(), count);
  if (count > 1) t.col(1) = z;
  for (Index k = 2; k < count; ++k) t.col(k) = 2 * z * t.col(k - 1).array() - t.col(k - 2).array();
  return t;
}

}  // namespace

Condensed::Condensed(const Array& x, bool transform) {
  Values nodes;
  // An irrational factor keeps round numbers off the edges, where rounding would move them.
  double edge = lowest_positive(x) * std::exp2(-1 / pi);
  for (Index first = 0; first < x.size(); edge *= 2) {
    const Index count = std::lower_bound(x.begin(), x.end(), edge) - x.begin() - first;
    if (transform && count > nodes_per_panel) {
      add_panel(x, first, count, nodes);
    } else {
      add_samples(x, first, count, nodes);
    }
    first += count;
  }
  nodes_ = view(nodes);
}

void Condensed::add_samples(const Array& x, Index first, Index count, Values& nodes) {
  if (pieces_.empty() || pieces_.back().polynomials.size()) {
    pieces_.push_back({first, 0, size_, Index(nodes.size()), {}, {}});
  }
  pieces_.back().count += count;
  size_ += count;
  nodes.insert(nodes.end(), x.begin() + first, x.begin() + first + count);
}

void Condensed::add_panel(const Array& x, Index first, Index count, Values& nodes) {
  const double half = (x[first + count - 1] - x[first]) / 2, middle = x[first] + half;
  const Index order = half > 0 ? nodes_per_panel : 1, node = Index(nodes.size());
  const Array z = -(pi / double(order) * Array::LinSpaced(order, 0.5, order - 0.5)).cos();
  for (double place : z) nodes.push_back(middle + half * place);
  Matrix interpolation = 2.0 / double(order) * chebyshev_polynomials(z, order).transpose();
  interpolation.row(0) /= 2;

  const Index pieces = (count - 1) / longest_piece + 1;
  for (Index i = 0; i < pieces; ++i) {
    const Index start = first + count * i / pieces,
                length = first + count * (i + 1) / pieces - start;
    const Array points = x.segment(start, length);
    const Matrix q = orthonormal_polynomials(points);
    const Matrix chebyshev =
        chebyshev_polynomials((points - middle) / (half > 0 ? half : 1), order);
    pieces_.push_back(
        {start, length, size_, node, q, product(q.transpose(), chebyshev, interpolation)});
    size_ += q.cols();
  }
}

Matrix Condensed::from_nodes(const Matrix& at_nodes) const {
  Matrix out(size_, at_nodes.cols());
  for (const Piece& p : pieces_) {
    if (p.transfer.size()) {
      multiply(p.transfer, at_nodes.middleRows(p.node, p.transfer.cols()),
               out.data() + p.coordinate, size_);
    } else {
      out.middleRows(p.coordinate, p.count) = at_nodes.middleRows(p.node, p.count);
    }
  }
  return out;
}

Matrix Condensed::to_nodes(const Matrix& coordinates) const {
  Matrix out = Matrix::Zero(nodes_.size(), coordinates.cols());
  for (const Piece& p : pieces_) {
    if (p.transfer.size()) {
      multiply(p.transfer.transpose(), coordinates.middleRows(p.coordinate, p.transfer.rows()),
               out.data() + p.node, out.rows(), true);
    } else {
      out.middleRows(p.node, p.count) = coordinates.middleRows(p.coordinate, p.count);
    }
  }
  return out;
}

Vector Condensed::project(const Vector& samples, double& leftover) const {
  Vector out(size_);
  for (const Piece& p : pieces_) {
    if (p.polynomials.size()) {
      Vector rest = samples.segment(p.first, p.count);
      out.segment(p.coordinate, p.polynomials.cols()) = project_out(p.polynomials, rest);
      leftover += rest.squaredNorm();
    } else {
      out.segment(p.coordinate, p.count) = samples.segment(p.first, p.count);
    }
  }
  return out;
}

RowMatrix Condensed::expand(const Matrix& coordinates, Index first, Index count) const {
  RowMatrix out(count, coordinates.cols());
  for (const Piece& p : pieces_) {
    const Index start = std::max(first, p.first),
                length = std::min(first + count, p.first + p.count) - start;
    if (length <= 0) continue;
    if (p.polynomials.size()) {
      out.middleRows(start - first, length) =
          product(p.polynomials.middleRows(start - p.first, length),
                  coordinates.middleRows(p.coordinate, p.polynomials.cols()));
    } else {
      out.middleRows(start - first, length) =
          coordinates.middleRows(p.coordinate + start - p.first, length);
    }
  }
  return out;
}

}  // namespace unlaplace::detail
