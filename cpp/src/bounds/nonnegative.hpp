// The extremes of linear functionals, and of their ratios, over
//
//     S = { a >= 0 : |y - K a| <= radius }.
//
// On a face of S, where only some amplitudes are free, the maximum of c'a has a closed form. An
// active-set method moves from face to face, and starts each problem where the last one ended.
//
// What it returns is the value of the dual problem. For any w, and unit columns k_j,
//
//     c'a <= y'w + radius |w| + max(c_j - k_j'w) sum(a),
//
// so a search that stops early errs on the wide side.
#pragma once

#include <unlaplace/distribution.hpp>

#include "bounds/confidence.hpp"
#include "bounds/face.hpp"
#include "bounds/grid.hpp"

namespace unlaplace::detail {

class NonNegativeSet {
 public:
  // K is in the coordinates of `confidence`. A column of zeros may have any amplitude. `slack` is
  // added to the radius.
  NonNegativeSet(const Confidence& confidence, const Matrix& kernel, double level, double slack);

  Index size() const { return norms_.size(); }
  bool misfits() const { return misfits_; }
  bool has_zero_column() const { return (norms_ == 0).any(); }
  // The amplitudes of the closest fit.
  Array closest() const { return amplitudes(start_); }
  // With one more column, which lies this part of the way from column j to the next.
  NonNegativeSet with_column_between(Index j, double part) const;

  // The least and the greatest c'a.
  Interval range(const Bracket& c) const;
  // The greatest c'a / h'a, for h >= 0. If h'a can be zero, that is the greatest c_j / h_j.
  double greatest_ratio(const Array& c, const Array& h) const;
  // For c >= 0, or an h that is known exactly.
  Interval ratio(const Bracket& c, const Bracket& h) const {
    return {-greatest_ratio(-c.lower, h.upper), greatest_ratio(c.upper, h.lower)};
  }

 private:
  friend class Climber;

  // A point of S: the free amplitudes, of the unit columns, with their factors.
  struct Point {
    Face face;
    Places free = {};
    Values sizes = {};
  };
  Array amplitudes(const Point& point) const;

  Array norms_;
  Matrix columns_, transposed_;  // the unit ones
  Point start_;
  double limit_ = 0;      // the square of the radius
  double most_size_ = 0;  // of the sum of the sizes
  bool misfits_;
};

// Takes a point of the set to the maximum of one functional after another.
class Climber {
 public:
  // The set must outlive this. A result exceeds the maximum by about `tolerance` times the width of
  // the functional's range, at most.
  explicit Climber(const NonNegativeSet& set, double tolerance = 1e-3);

  // It may be infinite.
  double greatest(const Array& c);
  double least(const Array& c) { return -greatest(-c); }
  // Where the last search ended. If that found no end, this is the direction in which it left.
  Array amplitudes() const { return set_.amplitudes(ray_ ? *ray_ : point_); }

 private:
  friend class NonNegativeSet;
  using Point = NonNegativeSet::Point;

  void fit_closest();
  double climb(const Array& c);
  double settle(const Array& c);
  Index steepest(const Array& c, double& slope);
  bool enter(Index j);
  bool move(double most);

  const NonNegativeSet& set_;
  double tolerance_;
  Point point_;
  std::optional<Point> ray_;
  Vector dual_, step_, work_;
  Array slopes_;
};

}  // namespace unlaplace::detail
