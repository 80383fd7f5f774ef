#include "fields/scattering/correlogram.hpp"

#include "forward/model.hpp"
#include "support/nnls.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

constexpr double clear_baseline = 4;  // standard deviations at which a baseline needs explaining
// Of g2 - 1. A larger slow part is taken for particles. More removes more dust, and more
// aggregates.
TUNED(most_dust, 0.15);
// Of a tail that belongs to g1. A higher one reads more baselines as very large particles.
TUNED(slow_particles_log_prior, -3);

}  // namespace

double first_bin(const Array& lag, double afterpulse_time) {
  const double fastest = fastest_bin(lag);
  return fastest < 1e-4 ? std::max(fastest, 12 * std::min(fastest, afterpulse_time)) : fastest;
}

double median_time(const Array& amplitude, const Array& tau) {
  Index j = 0;
  for (double left = amplitude.sum() / 2; j + 1 < tau.size() && (left -= amplitude[j]) > 0;) ++j;
  return tau[j];
}

Outline::Outline(const Array& lag, const Array& y, double longest) {
  constexpr double ridge = 1e-7;  // keeps slow decays from cancelling against the constant
  const Index last = lag.size() - 1;
  const Array times = log_grid(fastest_resolved(lag) / 2, 1.2 * lag[last], 0.25);
  const Matrix kernel = decays(lag, times), constant = Matrix::Ones(lag.size(), 1);
  // Weights from a first fit keep the noisy first channels from bending the second.
  ClosestFit fit = closest_fit(kernel, constant, y, constant, ridge);
  const Array variance = moving_mean(moving_mean(fit.residual.array().square(), 17), 17);
  fit = closest_fit(kernel, constant, y, (variance + 1e-14).rsqrt(), ridge);

  // Afterpulses may be of any height, so they have no say in the median.
  const Array later = (times < longest).select(1e-6 * fit.amplitudes, fit.amplitudes);
  const bool apart = product(kernel.topRows(1), later)[0] > 0.2;
  const double middle =
      median_time(apart ? later : Array(fit.amplitudes * kernel.row(0).transpose().array()), times);
  afterpulse_time = std::min(longest, middle / 10);
  const Array early = (times < afterpulse_time).select(fit.amplitudes, 0);
  afterpulses = product(kernel, early);
  fit.amplitudes -= early;
  const Array quick = (times > dust_ratio * middle).select(0, fit.amplitudes);
  fast = product(kernel, quick);
  slow = product(kernel, Array(fit.amplitudes - quick));
  tail = fit.coefficients[0] + slow[last];
  slow -= double(slow[last]);
  rate = 1 / crossing(lag.max(times[0]), fast, std::exp(-2.0) * quick.sum());
  levelled = lag[last] > 10 * middle;
}

std::vector<Baseline> baselines(const Array& lag, const Outline& outline, const Array& sigma,
                                bool offset, bool cautious) {
  const Index count = lag.size();
  const double noise = median(sigma.tail(std::max<Index>((lag * outline.rate >= 5).count(), 1)));
  const double clear = clear_baseline * noise, intercept = outline.fast[0], slow = outline.slow[0];
  // Afterpulses add to g2, and dead time takes from it.
  Matrix detector(count, 0);
  if (outline.afterpulse_time > lag[0] &&
      (cautious || outline.afterpulses[0] > clear_baseline * sigma[0])) {
    const Array times = outline.afterpulse_time /
                        log_grid(1, 2 * outline.afterpulse_time / lowest_positive(lag), 1.2);
    detector = (outline.afterpulses[0] + 0.02 * intercept) * decays(lag - lag[0], times);
  }
  const Baseline near_zero{outline.afterpulses, beside(detector, Matrix::Constant(count, 1, clear)),
                           slow_particles_log_prior};
  if (!outline.levelled && !offset) return {near_zero};
  const Matrix constant = beside(
      detector,
      Matrix::Constant(count, 1,
                       std::abs(outline.tail) + 10 * noise + 0.1 * intercept * !outline.levelled));
  std::vector<Baseline> found{{outline.tail + outline.afterpulses, constant}};
  if (clear < slow && slow < most_dust * intercept) {
    const Array times =
        Array::LinSpaced(8, std::log(dust_ratio / 4 / outline.rate), std::log(lag[count - 1]))
            .exp();
    found.push_back({outline.tail + outline.afterpulses + outline.slow,
                     beside(constant, slow / 2 * decays(lag, times)), 0, slow});
  }
  if (outline.tail > clear && !offset) found.push_back(near_zero);
  return found;
}

}  // namespace unlaplace::detail
