#include "summary/posterior.hpp"

#include "infer/weights.hpp"
#include "support/dense.hpp"

namespace unlaplace::detail {
namespace {

// One quantile so far out would hang on a draw or two. For a Gaussian, the mean of these is the
// point of 2.5%.
constexpr double tails[] = {0.011, 0.017, 0.025, 0.036, 0.05};

// The lower end of an interval of sign * values, whose weights sum to `total`.
double lower_end(const Array& values, double sign, const Array& weights, double total) {
  // Only the lowest are sorted: enough that the last lies wholly beyond the tails.
  std::vector<std::pair<double, double>> lowest;
  lowest.reserve(values.size());
  const double needed = tails[std::size(tails) - 1] * total;
  double held = 0, limit = INFINITY;
  for (Index i = 0; i < values.size(); ++i) {
    const double value = sign * values[i];
    if (!(value < limit) || !std::isfinite(value) || !(weights[i] > 0)) continue;
    auto place = lowest.insert(lowest.end(), {value, weights[i]});
    for (; place != lowest.begin() && place[-1].first > value; --place) place[0] = place[-1];
    *place = {value, weights[i]}, held += weights[i];
    while (lowest.size() > 1 && held - lowest.back().second - lowest.end()[-2].second > needed)
      held -= lowest.back().second, lowest.pop_back();
    if (held - lowest.back().second > needed) limit = lowest.back().first;
  }
  // Each value stands at the middle of its weight, with straight lines between.
  const auto quantile = [&](double probability) {
    double left = probability * total - lowest[0].second / 2;
    for (std::size_t i = 1; i < lowest.size() && left > 0; ++i) {
      const double gap = (lowest[i - 1].second + lowest[i].second) / 2;
      if (left <= gap)
        return lowest[i - 1].first + left / gap * (lowest[i].first - lowest[i - 1].first);
      left -= gap;
    }
    return left > 0 ? lowest.back().first : lowest[0].first;
  };
  double sum = 0;
  for (double tail : tails) sum += quantile(tail);
  return sum / std::size(tails);
}

}  // namespace

Interval interval(const Array& values, const Array& weights, double estimate) {
  const double total =
      std::isfinite(values.sum()) ? weights.sum() : values.isFinite().select(weights, 0).sum();
  if (!(total > 0)) return {estimate, estimate};
  return {std::fmin(lower_end(values, 1, weights, total), estimate),
          std::fmax(0 - lower_end(values, -1, weights, total), estimate)};
}

Array log_means(const Matrix& amplitudes, const Array& log_tau) {
  const Array means = product(amplitudes.transpose(), log_tau).array() /
                      amplitudes.colwise().sum().transpose().array();
  return means.unaryExpr([](double mean) { return std::exp(mean); });
}

Array estimate_weights(const Posterior& draws) {
  Array weights(draws.size()), breadths(draws.size());
  for (Index i = 0; i < weights.size(); ++i)
    weights[i] = draws[i].weight, breadths[i] = breadth(draws[i].amplitudes);
  weights *= (breadths > 0).select(breadths, std::max(breadths.maxCoeff(), 1.0));
  return weights / weights.sum();
}

void add_intervals(Distribution& result, const BinnedDraws& draws, const Array& log_tau,
                   double unit) {
  const Array totals = draws.amplitudes.colwise().sum();
  result.total_interval = interval(unit * totals, draws.weights, result.total);
  result.log_mean_interval =
      interval(log_means(draws.amplitudes, log_tau), draws.weights, result.log_mean);
  Array below = Array::Zero(totals.size());
  for (Index j = 0; j < log_tau.size(); ++j) {
    const Interval shared =
        interval(unit * draws.amplitudes.row(j), draws.weights, result.amplitude[j]);
    const bool has_lines = draws.snapped.row(j) != draws.amplitudes.row(j);
    const Interval snapped =
        !has_lines ? shared : interval(unit * draws.snapped.row(j), draws.weights);
    result.lower.push_back(std::min(shared[0], snapped[0]));
    result.upper.push_back(std::max(shared[1], snapped[1]));
    below += draws.amplitudes.row(j).transpose().array();
    const Interval share = interval(below / totals, draws.weights);
    result.cumulative_lower.push_back(share[0]), result.cumulative_upper.push_back(share[1]);
  }
}

}  // namespace unlaplace::detail
