#include "joint/agreement.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// Of the differences between two measurements, as their fits have it.
double directions(const Member& member) {
  return std::max(member.alone.estimate.fitted.parameters, 2.0);
}

}  // namespace

// By Gauss and Newton's method in the gains.
SharedFit::SharedFit(const Members& members) : gains(members.size()), free(members.size()) {
  constexpr int most_rounds = 12;
  const Index count = gains.size();
  for (Index k = 0; k < count; ++k)
    gains[k] = members[k]->alone.result.total / members[0]->alone.result.total;
  std::vector<Vector> signals(count);
  for (int round = 0; round < most_rounds; ++round) {
    Array lengths(count);  // of each gain's column, across the limit's
    for (Index k = 0; k < count; ++k) {
      const Member& member = *members[k];
      // The first round scales the samples in place of the fit, which is not yet known.
      free[k] = k == 0
                    ? member.limit
                    : beside(member.limit, round ? Vector(signals[k] + 1e-6 * member.y) : member.y);
      const Matrix r = orthogonalise(free[k], free[k].cols());
      if (k) lengths[k] = r(r.rows() - 1, r.rows() - 1);
    }
    y = stack([&](Index k) { return members[k]->y; });
    const ClosestFit fit =
        closest_fit(stack([&](Index k) { return Matrix(gains[k] * members[k]->kernel); }), {}, y,
                    Array::Ones(y.size()));
    squares = fit.residual.squaredNorm();
    double most = 0;
    Array factors = Array::Ones(count);
    for (Index k = 1; k < count; ++k) {
      signals[k] = gains[k] * product(members[k]->kernel, fit.amplitudes);
      const double change =
          free[k].rightCols(1).col(0).dot(members[k]->y - signals[k]) / lengths[k];
      factors[k] = std::clamp(round ? 1 + change : 1 / std::max(1 - change, 1e-3), 0.3, 3.0);
      signals[k] *= factors[k];
      most = std::max(most, std::abs(change));
    }
    if (count == 1 || (round && most < 1e-4)) break;
    gains *= factors;
  }
}

Matrix SharedFit::stack(const std::function<Matrix(Index)>& rows_of) const {
  Index rows = 0, first = 0;
  for (const Matrix& own : free) rows += own.rows();
  Matrix all;
  for (Index k = 0; k < gains.size(); first += free[k++].rows()) {
    Matrix block = rows_of(k);
    if (free[k].cols()) block -= product(free[k], free[k].transpose(), block);
    all.resize(rows, block.cols());
    all.middleRows(first, block.rows()) = block;
  }
  return all;
}

// Each pair's distance is what sharing a distribution costs it in chi-squared. The median over the
// partners is not misled by several dissenters.
std::vector<bool> dissenters(const Members& members, Executor& executor) {
  constexpr Index most_partners = 11;
  constexpr double beyond_usual = 8;  // times the usual distance, which real repeats have too
  const Index count = Index(members.size()), partners = std::min(count - 1, most_partners);
  std::vector<bool> found(count);
  if (count < 3) return found;
  Array own(count), distances(count);
  executor.run(count, INFINITY, [&](Index i) { own[i] = SharedFit({members[i]}).squares; });
  executor.run(count, INFINITY, [&](Index i) {
    executor.check();
    Array some(partners);
    for (Index k = 0; k < partners; ++k) {
      const Index j = (i + 1 + k * (count - 1) / partners) % count;
      some[k] =
          (SharedFit({members[i], members[j]}).squares - own[i] - own[j]) / directions(*members[i]);
    }
    distances[i] = -median(-some);  // between two, the lower
  });
  const double usual = -median(-distances);
  for (Index i = 0; i < count; ++i)
    found[i] = distances[i] > beyond_usual * usual &&
               exceeds_chance(distances[i], directions(*members[i]), 30, 1e-4 / double(count));
  return found;
}

double disagreement(const Members& members, const SharedFit& shared) {
  double excess = shared.squares, dof = 0;
  for (const Member* member : members) {
    excess -= SharedFit({member}).squares;
    dof += directions(*member);
  }
  dof *= 1 - 1 / double(members.size());
  return dof > 0 && exceeds_chance(excess / dof, dof, 1e3, 0.01) ? excess / dof : 1;
}

}  // namespace unlaplace::detail
