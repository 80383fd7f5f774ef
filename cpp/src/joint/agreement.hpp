// Whether measurements can share one distribution, and with which gains.
#pragma once

#include "joint/member.hpp"

namespace unlaplace::detail {

// The closest non-negative fit to all of these. The first has a gain of 1. Each other gain and each
// limit is free, and is projected out of its own member's rows, so the cost is linear in the
// members.
struct SharedFit {
  explicit SharedFit(const Members& members);

  // Stacks a block of rows for each member, less what its gain and its limit can change.
  Matrix stack(const std::function<Matrix(Index)>& rows_of) const;

  Array gains;
  std::vector<Matrix> free;  // by member: those changes, as orthonormal columns
  Vector y;                  // stacked
  double squares;
};

// Those that disagree with most of the others.
std::vector<bool> dissenters(const Members& members, Executor& executor);

// How much more they differ than their noise explains, as a ratio of variances; 1 if by chance.
double disagreement(const Members& members, const SharedFit& shared);

}  // namespace unlaplace::detail
