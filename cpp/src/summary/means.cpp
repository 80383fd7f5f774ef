#include "summary/posterior.hpp"

#include "forward/correlogram.hpp"
#include "forward/model.hpp"

namespace unlaplace::detail {

void add_lifetimes(Distribution& result, const BinnedDraws& draws, const Array& tau,
                   double period) {
  const auto add = [&](const Array& weight, double& mean, Interval& ends) {
    const auto means = [&](const Matrix& amplitudes) -> Array {
      return product(amplitudes.transpose(), Array(weight * tau)).array() /
             product(amplitudes.transpose(), weight).array();
    };
    mean = means(view(result.amplitude))[0];
    if (draws.weights.size()) ends = interval(means(draws.with_remainders()), draws.weights, mean);
  };
  add(Array::Ones(tau.size()), result.amplitude_mean, result.amplitude_mean_interval);
  add(tau, result.intensity_mean, result.intensity_mean_interval);
  if (draws.weights.size() == 0 || !(period < tau.maxCoeff() && result.offset > 0)) return;
  // The background could be light of the slowest bin.
  const double light = result.amplitude_mean * result.total, level = result.offset * period;
  double& most = result.intensity_mean_interval[1];
  most = std::max(most, (light * result.intensity_mean + level * tau.maxCoeff()) / (light + level));
}

void add_scatter(Distribution& result, const BinnedDraws& draws, double scattered,
                 const Vector& emitted) {
  result.scatter = scattered / (scattered + emitted.dot(view(result.amplitude)));
  result.scatter_interval = interval(
      draws.limits / (draws.limits + product(draws.amplitudes.transpose(), emitted).array()),
      draws.weights, result.scatter);
}

// The standard asks for a parabola through ln g1, and not for the moments, which a faint fast tail
// would rule.
void add_cumulants(Distribution& result, const BinnedDraws& draws, const Array& tau, Notes& notes) {
  constexpr double lowest_fitted = 0.45;  // of g1; further down, higher cumulants would matter
  const Array estimate = view(result.amplitude);
  if (!(estimate.sum() > 0)) return;
  const double middle = median_time(estimate, tau);
  const Index kept = (tau <= dust_ratio * middle).count();
  const Array trial = middle * log_grid(1e-2, 10, 0.1), x = (counting(50) + 1) / 50;
  const double sum = estimate.head(kept).sum(), dust = 1 - sum / estimate.sum();
  const double last = crossing(trial, product(decays(trial, tau.head(kept)), estimate.head(kept)),
                               lowest_fitted * sum);
  const bool drawn = draws.weights.size();
  const Matrix amplitudes = drawn ? draws.amplitudes : Matrix(estimate);
  Matrix powers = beside(beside(Vector::Ones(x.size()), x), x * x);
  const Matrix logs =
      product(decays(last * x, tau.head(kept)), amplitudes.topRows(kept)).array().log();
  const Matrix r = orthogonalise(powers, 3),
               fits = back_substitute(r, product(powers.transpose(), logs));
  const Array slope = fits.row(1), bend = fits.row(2),
              weights = drawn ? draws.weights : Array::Ones(1);
  const auto add = [&](const Array& values, double& mean, Interval& ends) {
    const Places known = finite_places(values);
    mean = take(values * weights, known).sum() / take(weights, known).sum();
    if (drawn) ends = interval(values, weights, mean);
  };
  add(-last / slope, result.z_average, result.z_average_interval);
  add(2 * bend / slope.square(), result.polydispersity, result.polydispersity_interval);
  if (dust <= 0.02) return;
  notes.push_back(format(
      "%.0f%% of the intensity decays over %g times more slowly than the median, as from dust or "
      "aggregates. It raises the log-mean, so go by the z-average or by the main peak",
      100 * dust, dust_ratio));
}

}  // namespace unlaplace::detail
