#include "fields/nmr/floor.hpp"

#include "noise/rice.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {

// The likeliest non-negative fit and noise, by expectation and maximisation. The samples then lose
// their bias there, and are spread to the variance that they would have far above the floor.
std::optional<Floor> Floor::find(const BinSetup& setup, double theta, const Samples& samples) {
  constexpr int rounds = 30;
  constexpr double clear = 12;  // standard deviations, at which the bias is 4% of one
  const Array y = samples.values;
  // An offset could not be told from the floor, and takes its place.
  if (samples.imaginary.size() || y.minCoeff() < 0 || setup.model->offset) return {};
  const Array times = log_grid(setup.times.minCoeff(), setup.times.maxCoeff(), 0.2);
  Matrix kernel = pick(setup.model->components_at(theta, times), samples.used);
  kernel = scale_columns(kernel, (column_norms(kernel) + 1e-150).inverse());
  Matrix gram = product(kernel.transpose(), kernel);
  gram.diagonal().array() += 1e-12;
  Nnls nnls(times.size());
  const auto closest = [&](const Vector& values) -> Array {
    return product(kernel, nnls.solve(gram, product(kernel.transpose(), values))).cwiseMax(0);
  };
  Array fit = closest(y);
  const double count = double(y.size()), fitted = std::min(5.0, count / 2);
  const bool stated = samples.level && samples.weights.size() == 0;
  double noise = stated ? *samples.level : (y - fit).matrix().norm() / std::sqrt(count - fitted);
  if (!(fit.minCoeff() < clear * noise && noise > 0)) return {};
  // From below, since a fit comes down to zero only slowly.
  fit = closest((fit.square() - 2 * square(noise)).max(0.0).sqrt());
  for (int round = 0; round < rounds; ++round) {
    const Array real = y * (y * fit / square(noise)).unaryExpr(&rice_cosine);
    fit = closest(real);
    if (!stated)
      noise = std::sqrt((y.square() + fit * (fit - 2 * real)).sum() / (2 * count - fitted));
  }
  return Floor{noise, noise * rice_levelled(y / noise, fit / noise)};
}

void Floor::restore(Report& report, double unit) const {
  report.fit = to_std(unit * noise * rice_mean(view(report.fit) / (unit * noise)));
  report.noise_model += "; the floor of magnitudes";
}

}  // namespace unlaplace::detail
