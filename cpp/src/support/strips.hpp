// Linear algebra on matrices of a few dozen entries, where the general routines spend most of their
// time on dispatch and allocation. Rows are padded with zeros, so every loop runs over whole packs.
#pragma once

#include "support/linalg.hpp"

namespace unlaplace::detail {

using Pack = Eigen::Array4d;
inline constexpr Index pack = 4;

inline Index padded(Index size) { return (size + pack - 1) / pack * pack; }
inline Pack load(const double* from) { return Eigen::Map<const Pack>(from); }
inline void store(double* to, const Pack& values) { Eigen::Map<Pack>{to} = values; }

// A row-major matrix whose width is a whole number of packs.
using Strips = RowMatrix;

inline Strips zero_strips(Index rows, Index cols) { return Strips::Zero(rows, padded(cols)); }

template <class Expression>
Strips strips_of(const Expression& matrix) {
  Strips strips = zero_strips(matrix.rows(), matrix.cols());
  strips.leftCols(matrix.cols()) = matrix;
  return strips;
}

// out = the rows of `a`, summed with these weights.
inline void combine_rows(const Strips& a, const double* weights, double* out) {
  const Index rows = a.rows(), width = a.cols();
  Index p = 0;
  for (; p + 2 * pack <= width; p += 2 * pack) {
    Pack first = Pack::Zero(), second = first;
    const double* from = a.data() + p;
    for (Index i = 0; i < rows; ++i, from += width) {
      first += weights[i] * load(from);
      second += weights[i] * load(from + pack);
    }
    store(out + p, first);
    store(out + p + pack, second);
  }
  if (p == width) return;
  Pack sum = Pack::Zero();
  for (Index i = 0; i < rows; ++i) sum += weights[i] * load(a.data() + i * width + p);
  store(out + p, sum);
}

// out = a v, for a padded v.
inline void dot_rows(const Strips& a, const double* v, double* out) {
  const double* row = a.data();
  for (Index i = 0; i < a.rows(); ++i, row += a.cols()) {
    Pack sum = load(row) * load(v);
    for (Index p = pack; p < a.cols(); p += pack) sum += load(row + p) * load(v + p);
    out[i] = sum.sum();
  }
}

// out = a' b, with a row for each column of `a`, its padding included.
inline void cross_rows(const Strips& a, const Strips& b, Strips& out) {
  const Index rows = a.rows(), left = a.cols(), right = b.cols();
  for (Index k = 0; k < left; k += pack) {
    for (Index p = 0; p < right; p += 2 * pack) {
      const Index q = std::min(p + pack, right - pack);  // an odd pack is done twice
      Pack s0 = Pack::Zero(), s1 = s0, s2 = s0, s3 = s0, t0 = s0, t1 = s0, t2 = s0, t3 = s0;
      const double *x = a.data() + k, *y = b.data();
      for (Index i = 0; i < rows; ++i, x += left, y += right) {
        const Pack u = load(y + p), v = load(y + q);
        s0 += x[0] * u;
        s1 += x[1] * u;
        s2 += x[2] * u;
        s3 += x[3] * u;
        t0 += x[0] * v;
        t1 += x[1] * v;
        t2 += x[2] * v;
        t3 += x[3] * v;
      }
      double* to = out.data() + k * right;
      store(to + p, s0);
      store(to + q, t0);
      to += right;
      store(to + p, s1);
      store(to + q, t1);
      to += right;
      store(to + p, s2);
      store(to + q, t2);
      to += right;
      store(to + p, s3);
      store(to + q, t3);
    }
  }
}

// The QR factorisation of an upper triangular `r` with a positive diagonal, stacked on the first
// `count` rows of `a`, by Householder's reflections. `r` becomes R, with rounding errors under its
// diagonal. The later columns of `a` keep what the first ones cannot account for, so with a
// right-hand side there this solves least squares. If `a` is upper triangular too, it takes half as
// long.
inline void fold_rows(Strips& r, Strips& a, Index count, bool is_upper = false) {
  const Index width = a.cols();
  for (Index j = 0; j < r.rows(); ++j) {
    const Index rows = is_upper ? j + 1 : count;
    double *const begin = a.data(), *const end = begin + rows * width;
    double* const top = r.data() + j * width;
    const auto products = [&](Index p) {
      Pack even = Pack::Zero(), odd = even;
      const double* row = begin;
      for (Index i = 1; i < rows; i += 2, row += 2 * width) {
        even += row[j] * load(row + p);
        odd += row[width + j] * load(row + width + p);
      }
      if (row != end) even += row[j] * load(row + p);
      return Pack(even + odd);
    };
    const Index own = j / pack * pack;
    const Pack own_products = products(own);
    const double pivot = top[j], norm = std::sqrt(pivot * pivot + own_products[j - own]);
    const double both = 1 / (norm * (pivot + norm));
    const double shrink = both * (pivot + norm), reflect = both * norm;
    const auto apply = [&](Index p, const Pack& sums) {
      const Pack before = load(top + p), after = (pivot * before + sums) * shrink;
      const Pack change = (before + after) * reflect;
      store(top + p, after);
      for (double* row = begin; row != end; row += width)
        store(row + p, load(row + p) - row[j] * change);
    };
    for (Index p = own + pack; p < width; p += pack) apply(p, products(p));
    apply(own, own_products);  // last, as it clears column j
  }
}

// Solves R x = b in place, where R is the triangle of `r` from the row and column `first` on.
inline void solve_upper(const Strips& r, double* x, Index first = 0) {
  const Index size = r.rows() - first, width = r.cols();
  const double* const corner = r.data() + first * (width + 1);
  for (Index j = size - 1; j >= 0; --j) {
    const double* row = corner + j * width;
    double sum = x[j];
    for (Index k = size - 1; k > j; --k) sum -= row[k] * x[k];
    x[j] = sum * (1 / row[j]);
  }
}

// Solves R'x = b likewise.
inline void solve_lower(const Strips& r, double* x, Index first = 0) {
  const Index size = r.rows() - first, width = r.cols();
  const double* const corner = r.data() + first * (width + 1);
  for (Index j = 0; j < size; ++j) {
    double sum = x[j];
    for (Index k = 0; k < j; ++k) sum -= corner[k * width + j] * x[k];
    x[j] = sum * (1 / corner[j * (width + 1)]);
  }
}

}  // namespace unlaplace::detail
