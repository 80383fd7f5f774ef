#include "summary/intervals.hpp"

namespace unlaplace::detail {

Interval interval(const Array& values, const Array& weights, double estimate) {
  std::vector<std::pair<double, double>> sorted;
  double total = 0;
  for (Index i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i]) && weights[i] > 0)
      sorted.emplace_back(values[i], weights[i]), total += weights[i];
  }
  if (sorted.empty()) return {estimate, estimate};
  std::sort(sorted.begin(), sorted.end());
  // Each value stands at the middle of its weight, with straight lines between.
  const auto quantile = [&](double probability) {
    double left = probability * total - sorted[0].second / 2;
    for (std::size_t i = 1; i < sorted.size() && left > 0; ++i) {
      const double gap = (sorted[i - 1].second + sorted[i].second) / 2;
      if (left <= gap)
        return sorted[i - 1].first + left / gap * (sorted[i].first - sorted[i - 1].first);
      left -= gap;
    }
    return left > 0 ? sorted.back().first : sorted[0].first;
  };
  // One quantile so far out would hang on a draw or two. For a Gaussian, the mean of these is the
  // point of 2.5%.
  constexpr double tails[] = {0.011, 0.017, 0.025, 0.036, 0.05};
  double low = 0, high = 0;
  for (double tail : tails) low += quantile(tail), high += quantile(1 - tail);
  return {std::fmin(low / std::size(tails), estimate),
          std::fmax(high / std::size(tails), estimate)};
}

Array log_means(const Eigen::Ref<const Matrix>& amplitudes, const Array& log_tau) {
  const Array means = (amplitudes.transpose() * log_tau.matrix()).array() /
                      amplitudes.colwise().sum().transpose().array();
  return means.unaryExpr([](double mean) { return std::exp(mean); });
}

// A spike in the wrong place costs far more relative error than a hump does, so the estimate leans
// toward the draws that cover more bins. Weights in proportion to that breadth minimise the
// expected relative error.
Array estimate_weights(const Posterior& draws) {
  Array weights(draws.size()), breadth(draws.size());
  for (Index i = 0; i < weights.size(); ++i) {
    const Vector& amplitudes = draws[i].amplitudes;
    weights[i] = draws[i].weight;
    breadth[i] = square(amplitudes.sum()) / std::max(amplitudes.squaredNorm(), 1e-300);
  }
  breadth = (breadth > 0).select(breadth, std::max(breadth.maxCoeff(), 1.0));
  weights *= breadth;
  return weights / weights.sum();
}

void add_intervals(Distribution& result, const BinnedDraws& draws, const Array& log_tau) {
  const Array totals = draws.amplitudes.colwise().sum();
  result.total_interval = interval(totals, draws.weights, result.total);
  result.log_mean_interval =
      interval(log_means(draws.amplitudes, log_tau), draws.weights, result.log_mean);
  Array below = Array::Zero(totals.size());
  for (Index j = 0; j < log_tau.size(); ++j) {
    const Interval shared = interval(draws.amplitudes.row(j), draws.weights, result.amplitude[j]);
    const Interval snapped = interval(draws.snapped.row(j), draws.weights);
    result.lower.push_back(std::min(shared[0], snapped[0]));
    result.upper.push_back(std::max(shared[1], snapped[1]));
    below += draws.amplitudes.row(j).transpose().array();
    const Interval share = interval(below / totals, draws.weights);
    result.cumulative_lower.push_back(share[0]), result.cumulative_upper.push_back(share[1]);
  }
}

}  // namespace unlaplace::detail
