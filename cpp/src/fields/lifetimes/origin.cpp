// Decays that start at an origin. The samples before it tell only the offset.
#include "fields/lifetimes/lifetimes.hpp"

namespace unlaplace::detail {
namespace {

struct DelayedDecays : Lifetimes {
  explicit DelayedDecays(Index before) : before(before) {}

  // The rise before the origin is neither background nor decay.
  void leave_out(Array& y) const override {
    const Index first = std::min(live_range(y).first, before);
    const Index rise = first + quiet_start(y.segment(first, before - first));
    leave_out_dead(y);
    y.segment(rise, before - rise) = NAN;
    // Too few samples show no rise. But a background is no higher than the end of the decay.
    const Array known = take(y, finite_places(y)),
                end = known.tail(std::min<Index>(known.size(), 4 + known.size() / 10));
    if (end.size() < 4) return;
    const double highest = end.maxCoeff() + 3 * scatter(end) + 1e-3 * known.maxCoeff();
    for (Index i = rise - 1; i >= first && y[i] > highest; --i) y[i] = NAN;
  }

  Index before;
};

}  // namespace

Forward origin_forward(const Request& request) {
  const double origin = *request.options.origin;
  require(std::isfinite(origin), "origin must be finite");
  const Axis axis = request.table_axis();
  Array age = take(view(request.x), axis.order) - origin;
  age = (age.abs() > 1e-12 * std::abs(origin)).select(age, 0);
  const auto [first, end] = request.window();
  const Index before = (age < 0).count(), after = end - before,
              skip = std::max<Index>(request.options.skip.value_or(0), first - before);
  if (after < fewest_samples)
    throw std::invalid_argument(
        format("origin is %g, which leaves too few samples after it", origin));
  const Axis later(to_std(age.segment(before, after)), request.x_name, skip);
  const Values tau =
      request.bins(later.unit * fastest_bin(view(later.x).tail(after - skip)), 3 * later.unit);
  Matrix values = decays(age.max(0.0), view(tau));
  values.topRows(before).setZero();
  if (const auto period = request.options.period; period && std::isfinite(*period)) {
    require(age[end - 1] < *period && -age[first] <= *period,
            "the samples reach into the next pulse or the last; period must be in the unit of the "
            "axis");
    values.topRows(before) = decays((age.head(before) + *period).max(0.0), view(tau));
    values = scale_columns(values, -(-*period / view(tau).array()).expm1().inverse());
  }
  // A test of whether the earlier samples show one would drop a background that they half show.
  // A window that leaves them out does not take the background away.
  const bool offset = request.options.offset || before > 2;
  return {axis,
          tau,
          std::make_shared<Tabulated>("decay", stacked(values, view(tau), 1, offset), offset),
          std::make_shared<DelayedDecays>(before),
          {before},
          Lifetimes::presumptions(offset ? request.options.period.value_or(INFINITY) : INFINITY)};
}

}  // namespace unlaplace::detail
