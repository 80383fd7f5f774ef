// A map's samples, reduced to the pairs of singular vectors that can show above the noise.
#pragma once

#include "forward/side.hpp"
#include "reduce/whitener.hpp"
#include "support/executor.hpp"

namespace unlaplace::detail {

// Both kernels in their own singular vectors.
using Responses = std::array<Matrix, 2>;

class MapSpace {
 public:
  // `signal` is sorted, and about 1 at its largest. Its covariance is the Kronecker product of the
  // two that are whitened. The noise is estimated, and `stated` is used unless it is clearly too
  // small.
  MapSpace(const Sides& sides, const RowMatrix& signal, const std::array<Whitener, 2>& whiten,
           bool offset, std::optional<double> stated, Executor& executor);

  Index size() const { return y.size(); }
  // The coordinates of K1 F K2'.
  Vector coordinates(const Responses& responses, const Matrix& amplitudes) const;
  // The kept entries of a matrix over all pairs, row by row.
  Vector gather(const Matrix& pairs) const;

  const Sides& sides;
  bool offset;
  std::vector<Index> counts;  // of the second side's vectors that go with each of the first's
  Responses responses;        // at the usual factor
  std::array<Vector, 2> ones;
  std::array<Array, 2> strengths;  // for each coordinate, its singular values over the largest
  Vector y;
  double level;        // of the noise in a sample of weight 1
  double found_level;  // the same as estimated, which may be 0
};

}  // namespace unlaplace::detail
