#include "distribution/field.hpp"

namespace unlaplace::detail {
namespace {

// What a correlated noise must gain in likelihood over a term that explains as much.
constexpr double correlation_log_prior = -4;
// The chance that noise alone seems to call for a given term. More finds fainter ones, and warns
// more often of none.
TUNED(cause_false_alarm, 0.001);

}  // namespace

// Each suspect is tried with the correlations and without, since they may only have stood in for
// it. The test is that of the likelihood ratio.
const Code* likely_cause(const SharedBinProblem& noise, const Closest& plain, const Array& fit) {
  const BinSpace& space = *noise->space;
  std::vector<Closest> fits{plain};
  if (noise.get() != &plain.problem()) fits.emplace_back(noise, plain.values());
  for (Closest& closest : fits) closest.include(fit);
  const double count = noise->reduction.samples();
  if (plain.dof < 5 || fits[0].squares < 1e-12 * count) return {};
  const auto likelihood = [&](std::size_t k, double squares) {
    return fits[k].problem().reduction.log_jacobian() + double(k) * correlation_log_prior -
           count / 2 * std::log(std::max(squares, 1e-300));
  };
  double without = -INFINITY;
  for (std::size_t k = 0; k < fits.size(); ++k)
    without = std::max(without, likelihood(k, fits[k].squares));

  const Code* cause = nullptr;
  double best = without;
  for (const Suspect& suspect : space.setup.field->suspects(space.setup, space.subspace.x(), fit)) {
    for (std::size_t k = 0; k < fits.size(); ++k) {
      const auto [squares, coefficient, added] = fits[k].with(suspect.column);
      const double found = likelihood(k, squares), gain = std::expm1(2 * (found - without) / count);
      const double dof = std::max(plain.dof - added, 1.0);
      const Code* code = coefficient > 0 ? suspect.if_positive : suspect.if_negative;
      // A later suspect has to be clearly the better.
      if (!code || !(found > best + added) ||
          !exceeds_chance(gain * dof / added, added, dof, suspect.odds * cause_false_alarm))
        continue;
      best = found - added + 1;
      cause = code;
    }
  }
  return cause;
}

}  // namespace unlaplace::detail
