// Under a pulsed laser no channel shows the background alone, and slow decays pile up to look like
// it. The estimate takes level light for background, and the intervals allow for the other reading.
#include "fields/lifetimes/lifetimes.hpp"

namespace unlaplace::detail {
namespace {

// The background's prior has a share of the largest possible one for its mean, and that over this
// for its standard deviation. At 0 it is flat, and lets the background fall far below zero.
TUNED(background_share, 0.75);
CORRECTION(background_firmness, 2.5, 0);

// The lifetime beyond which the samples call for none; infinite if they call for all. A fit with
// only so many bins may or may not do.
double slowest_called_for(const Array& times, double period,
                          const std::function<bool(Index)>& will_do) {
  constexpr double margin = 1.6;  // since the least lifetime that would do is below the likeliest
  // Of a faster decay, under 2% is left when the next pulse comes.
  const double usual = period / 4;
  const Index first = std::max<Index>((times < usual).count(), 2);
  Index low = first, high = times.size();
  if (low >= high) return INFINITY;
  while (low < high) {
    const Index middle = (low + high) / 2;
    will_do(middle) ? high = middle : low = middle + 1;
  }
  return low == first ? usual : low < times.size() ? margin * times[low - 1] : INFINITY;
}

// The largest that will do under these samples.
double largest_background(const Array& values, const std::function<bool(double)>& will_do) {
  double low = 0, high = 2 * std::max(moving_mean(values, 9).minCoeff(), values.mean() / 50);
  for (int round = 0; round < 7; ++round)
    (will_do((low + high) / 2) ? low : high) = (low + high) / 2;
  return to_bits(high, 6);
}

}  // namespace

Expectations Lifetimes::expect(const SharedBinProblem& stated, const Samples& samples,
                               const NoiseChoice& noise) const {
  // In chi-squared: Akaike's price of a parameter, two standard deviations, and five.
  constexpr double akaike = 2, plausible = 4, impossible = 25;
  const double period = stated->space->setup.presumed.period;
  if (std::isinf(period)) return {};
  const Closest closest = Closest::plain(problem_for(noise, stated), samples, noise);
  // The variance of the whitened samples, if they are counts.
  const Array sigma = closest.problem().reduction.whitener().sigma(samples.size());
  const double counted = median(samples.values.array().abs() / samples.unit / sigma.square());
  const double own = closest.squares / closest.dof;
  // What even all bins leave, beyond the noise, could be what the slow ones follow.
  const double misfit = noise.has_error() ? std::clamp(closest.squares - counted * closest.dof, 0.0,
                                                       closest.squares / 2)
                                          : 0;
  const Array times = stated->space->grid.log_tau.exp();
  const bool has_background = stated->space->model->has_constant && samples.values.minCoeff() >= 0;
  const double positive = has_background ? closest.bounded(0, times.size()) : INFINITY;
  // A detector's correction may leave a constant that truly is negative.
  const bool is_positive =
      background_firmness > 0 && positive <= closest.squares + impossible * own + misfit;
  const double best = (is_positive ? positive : closest.squares) + misfit;
  Expectations expected;
  // Among the many parts of a batch, some would pass the lower price by chance.
  const double price = samples.slowest ? impossible : akaike;
  const double called_for = slowest_called_for(times, period, [&](Index bins) {
    return closest.bounded(is_positive ? 0 : -INFINITY, bins) <= best + price * own;
  });
  expected.slowest = std::max(called_for, samples.slowest.value_or(0));
  if (!is_positive) return expected;
  const double most = largest_background(samples.values, [&](double constant) {
    return closest.bounded(constant, times.size()) <= best + plausible * own;
  });
  expected.constant = background_share * most;
  expected.constant_spread = most / background_firmness;
  return expected;
}

}  // namespace unlaplace::detail
