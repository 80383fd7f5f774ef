#include "bounds/distribution.hpp"

#include "forward/tabulated.hpp"

namespace unlaplace::detail {

BoundedDistribution::BoundedDistribution(const Observed& observed, const Distribution& result,
                                         double level)
    : tau_(view(result.tau)),
      estimate_(view(result.amplitude)),
      grid_(
          coarse_grid(tau_), [&](const Array& tau) { return observed.respond(tau); },
          observed.ceiling),
      decades_(grid_.points.log10()),
      set_(*observed.confidence, beside(observed.respond(grid_.points), observed.others()), level,
           grid_.slack),
      ones_(smooth(Array::Ones(decades_.size()))),
      total_(ones_) {
  if (const Observed::One& first = observed.each[0]; first.setup().model->total_is_constant) {
    total_.lower = total_.upper =
        Vector::Unit(set_.size(), decades_.size() + first.others.cols() - 1);
    const Interval factor =
        set_.range(total_)[0] > 0 ? set_.ratio(ones_, total_) : Interval{0, INFINITY};
    scale_ = {1 / factor[1], 1 / std::max(0.0, factor[0])};
  }
  add_numbers(observed, result);
  points = judged = result.tau;
}

// Several measurements have those of the one that has the most, with its limit.
void BoundedDistribution::add_numbers(const Observed& observed, const Distribution& result) {
  const auto say = [](const Observed::One& one) {
    const Quantities& all = one.setup().quantities;
    return std::count_if(all.begin(), all.end(), [](auto& own) { return own.form.has_value(); });
  };
  const Observed::One& leader =
      *std::max_element(observed.each.begin(), observed.each.end(),
                        [&](auto& a, auto& b) { return say(a) < say(b); });
  Forward fine = leader.setup();
  fine.tau = to_std(grid_.points);
  const auto weights = [&](const WeightedSum& sum) {
    Bracket all = smooth(sum.weights.size() ? sum.weights : Array(0 * decades_));
    const Index limit = decades_.size() + leader.first_other;
    if (leader.alone.estimate.problem->space->limit_height > 0)
      all.lower[limit] = all.upper[limit] = sum.limit;
    return all;
  };
  const Distribution& whole = observed.each.size() > 1 ? result : leader.alone.result;
  for (const Quantity& quantity : quantities_of(fine, Method::automatic)) {
    if (!quantity.form || !quantity.value || std::isnan(result.*quantity.value)) continue;
    const auto& [above, below, is_reciprocal] = *quantity.form;
    const bool is_open =
        std::isinf((whole.*quantity.interval)[1]) || std::isinf((result.*quantity.interval)[1]);
    numbers_[quantity.name] = {weights(above),
                               below ? std::optional(weights(*below)) : std::nullopt, is_reciprocal,
                               is_open ? std::optional(result.*quantity.value) : std::nullopt};
  }
}

Array BoundedDistribution::padded(const Array& at_points) const {
  Array all = Array::Zero(set_.size());
  all.head(at_points.size()) = at_points;
  return all;
}

Bracket BoundedDistribution::smooth(const Array& at_points) const {
  const auto [lower, upper] = bracket(grid_.points, at_points);
  return {padded(lower), padded(upper)};
}

Interval BoundedDistribution::scaled(const Interval& sizes) const {
  return {sizes[0] > 0 ? scale_[0] * sizes[0] : 0, sizes[1] > 0 ? scale_[1] * sizes[1] : 0};
}

Mollified BoundedDistribution::band(double width, const Values& x) const {
  Mollified found{x, {}, {}, {}, width};
  const Array bins = tau_.log10();
  Climber down(set_), up(set_);
  for (double point : x) {
    const Bracket weights = smooth(gaussian(point, width));
    const auto [low, high] = scaled({down.least(weights.lower), up.greatest(weights.upper)});
    const double value = (estimate_ * mollifier(bins - std::log10(point), width)).sum();
    found.value.push_back(std::max(std::min(value, high), low));
    found.lower.push_back(low);
    found.upper.push_back(high);
  }
  return found;
}

Interval BoundedDistribution::total() const {
  const auto [low, high] = set_.range(total_);
  return {std::max(0.0, low), high};
}

Interval BoundedDistribution::log_mean() const {
  const auto [low, high] = set_.ratio(smooth(decades_), ones_);
  return {std::pow(10.0, low), std::pow(10.0, high)};
}

// The cut-off is one more point, which may count for either side. A bin that it cuts may also count
// in proportion, as it does in a result's own share.
Interval BoundedDistribution::fraction(double below) const {
  if (!(below > 0)) throw std::invalid_argument(format("below must be positive, but is %g", below));
  const Values covered = covered_below(to_std(tau_), below);
  const Array& grid = grid_.points;
  Array least = padded((grid < below).cast<double>()), most = least;
  for (Index bin = 0; bin < tau_.size(); ++bin) {
    const Index j = std::lower_bound(grid.begin(), grid.end(), tau_[bin]) - grid.begin();
    least[j] = std::min(least[j], covered[bin]);
    most[j] = std::max(most[j], covered[bin]);
  }
  const Index j = (grid < below).count() - 1;
  const bool within = j >= 0 && j + 1 < grid.size();
  const NonNegativeSet set =
      within
          ? set_.with_column_between(j, std::log(below / grid[j]) / std::log(grid[j + 1] / grid[j]))
          : set_;
  const auto with_cut = [&](const Array& weights, double last) -> Array {
    return over(weights, Vector::Constant(within, last));
  };
  const Array ones = with_cut(ones_.lower, 1);
  return {std::max(0.0, -set.greatest_ratio(-with_cut(least, 0), ones)),
          set.greatest_ratio(with_cut(most, 1), ones)};
}

// Between the bins, the function may run straight or follow a polynomial, within its own range.
Interval BoundedDistribution::mean(const Values& values) const {
  if (Index(values.size()) != tau_.size()) {
    throw std::invalid_argument(
        format("lengths differ: tau has %td bins, but values has %zu", tau_.size(), values.size()));
  }
  require_finite(values, "values");
  const Array given = view(values);
  const auto through = [&](Index bins) -> Array {
    return product(interpolation(tau_, grid_.points, bins).transpose(), given);
  };
  const Array straight = padded(through(2));
  const auto [lower, upper] = smooth(through(6));
  const Array least = given.minCoeff() * ones_.lower, most = given.maxCoeff() * ones_.lower;
  return set_.ratio({lower.min(straight).max(least), upper.max(straight).min(most)}, ones_);
}

Interval BoundedDistribution::number(const std::string& name) const {
  if (name == "total") return total();
  if (name == "log_mean") return log_mean();
  const auto found = numbers_.find(name);
  if (found == numbers_.end()) return no_interval;
  const auto& [above, below, is_reciprocal, lower_bound] = found->second;
  Interval ends = below ? set_.ratio(above, *below) : scaled(set_.range(above));
  ends[0] = std::max(0.0, ends[0]);
  if (is_reciprocal) ends = {1 / ends[1], 1 / ends[0]};
  if (lower_bound) ends = {std::min(ends[0], *lower_bound), INFINITY};
  return ends;
}

}  // namespace unlaplace::detail
