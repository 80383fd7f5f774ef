#include "pipeline/estimates.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {

Index restore_signs(const BinProblem& problem, Samples& samples) {
  constexpr double least_gain = 2;  // in the squared residual, which noise alone does not give
  Vector& values = samples.values;
  Index lowest;
  if (values.minCoeff(&lowest) < 0 || lowest == 0 || values[lowest] > 0.7 * values[0]) return 0;

  const Index rank = problem.reduction.rank();
  const Matrix kernel = problem.response.bottomLeftCorner(rank, problem.space->seen.size());
  const Matrix gram = product(kernel.transpose(), kernel);
  Nnls nnls(kernel.cols());
  const auto misfit = [&](Index count) {
    Vector trial = values;
    trial.head(count) *= -1;
    const Projection data = problem.reduction.project(trial);
    const Vector y = data.coordinates.tail(rank);
    return (y - product(kernel, nnls.solve(gram, product(kernel.transpose(), y)))).squaredNorm() +
           data.leftover;
  };
  Index best = 0;
  double least = misfit(0) / least_gain;
  for (Index count = std::max<Index>(lowest - 2, 1); count < std::min(lowest + 4, values.size());
       ++count) {
    if (const double found = misfit(count); found < least) best = count, least = found;
  }
  values.head(best) *= -1;
  return best;
}

}  // namespace unlaplace::detail
