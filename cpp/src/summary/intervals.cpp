#include "summary/posterior.hpp"

#include "infer/weights.hpp"
#include "support/dense.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// One quantile so far out would hang on a draw or two. For a Gaussian, the mean of these is the
// point of 2.5%.
constexpr double tails[] = {0.011, 0.017, 0.025, 0.036, 0.05};

// The power of a draw's breadth in its weight. Less is better for single exponentials alone.
CORRECTION(breadth_power, 1, 0);
// Of a peak. A smaller hump beside it comes and goes with the noise, so every draw counts that
// takes it in or leaves it out. More widens more peaks' intervals.
CORRECTION(slight_part, 0.1, 0);
// A repeat regroups a larger part only if many draws do: this share of them. Less widens more too.
CORRECTION(regrouping_tail, 0.33, 1);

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
    *place = {value, weights[i]};
    held += weights[i];
    while (lowest.size() > 1 && held - lowest.back().second - lowest.end()[-2].second > needed) {
      held -= lowest.back().second;
      lowest.pop_back();
    }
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

double weighted_quantile(const Array& values, const Array& weights, double share) {
  const Places known = finite_places(values);
  double left = share * take(weights, known).sum(), found = not_available;
  for (Index i : sorting(to_std(take(values, known)))) {
    found = values[known[i]];
    if ((left -= weights[known[i]]) <= 0) break;
  }
  return found;
}

Regrouping::Regrouping(const Array& fixed_shares, const Array& own_shares, Array weights,
                       Array estimate_weights)
    : changes_((own_shares / fixed_shares - 1).abs()),
      weights_(std::move(weights)),
      estimate_weights_(std::move(estimate_weights)) {}

Interval Regrouping::widen(Interval ends, const Array& fixed, const Array& own) const {
  const Interval slight = interval((changes_ < slight_part).select(own, fixed), weights_);
  if (regrouping_tail >= 1) return {std::fmin(ends[0], slight[0]), std::fmax(ends[1], slight[1])};
  return {std::fmin(std::fmin(ends[0], slight[0]),
                    weighted_quantile(own, estimate_weights_, regrouping_tail)),
          std::fmax(std::fmax(ends[1], slight[1]),
                    weighted_quantile(own, estimate_weights_, 1 - regrouping_tail))};
}

Array log_means(const Matrix& amplitudes, const Array& log_tau) {
  const Array means = product(amplitudes.transpose(), log_tau).array() /
                      amplitudes.colwise().sum().transpose().array();
  // A remainder may all but cancel a faint draw.
  const double least = log_tau.minCoeff(), most = log_tau.maxCoeff();
  return means.unaryExpr([&](double mean) { return std::exp(std::clamp(mean, least, most)); });
}

Array estimate_weights(const Posterior& draws) {
  Array weights(draws.size()), breadths(draws.size());
  for (Index i = 0; i < weights.size(); ++i) {
    weights[i] = draws[i].weight;
    breadths[i] = std::pow(breadth(draws[i].amplitudes), breadth_power);
  }
  weights *= (breadths > 0).select(breadths, std::max(breadths.maxCoeff(), 1.0));
  return weights / weights.sum();
}

void add_bands(Distribution& result, const BinnedDraws& draws, double unit) {
  const Matrix amplitudes = draws.with_remainders();
  const Array totals = amplitudes.colwise().sum();
  Array below = Array::Zero(totals.size());
  for (Index j = 0; j < amplitudes.rows(); ++j) {
    const Array row = amplitudes.row(j), moved = draws.snapped.row(j) - draws.amplitudes.row(j);
    const Interval shared = interval(unit * row.max(0.0), draws.weights, result.amplitude[j]);
    const Interval snapped =
        (moved == 0).all() ? shared : interval(unit * (row + moved).max(0.0), draws.weights);
    result.lower.push_back(std::min(shared[0], snapped[0]));
    result.upper.push_back(std::max(shared[1], snapped[1]));
    below += row;
    const Interval share = interval((below / totals).max(0.0).min(1.0), draws.weights);
    result.cumulative_lower.push_back(share[0]);
    result.cumulative_upper.push_back(share[1]);
  }
}

}  // namespace unlaplace::detail
