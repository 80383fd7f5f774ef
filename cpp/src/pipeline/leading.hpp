// Finds wild first samples: those so far from every non-negative sum of components that fits the
// later samples, that noise cannot explain them.
#pragma once

#include "reduce/reduction.hpp"

namespace unlaplace::detail {

// Decays faster than this times the first sample that is kept were seen by skipped ones alone.
inline constexpr double seen_after_skip = 0.5;

class LeadingTest {
 public:
  LeadingTest(const Subspace& space, const Model& model, const Array& weights);

  Index count_wild(const Vector& values, double level) const;

 private:
  // The fit without some first samples, with the constant projected out.
  struct Shortened {
    Matrix kernel, gram;
    Vector direction;
  };

  Index suspects_;
  double sign_;
  Array weights_;
  Reduction later_;
  Matrix kernel_;
  Vector constant_, fastest_;
  std::vector<Shortened> fits_;
};

}  // namespace unlaplace::detail
