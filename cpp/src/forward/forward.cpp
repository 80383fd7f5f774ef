#include "forward/forward.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Of the first sample's time. The intervals allow for a part this fast; less widens them more.
CORRECTION(hidden_ratio, 0.35, 0);

}  // namespace

int side_of_window(const DistributionOptions& options, double point) {
  constexpr double rounding = 1e-9;  // an end that is typed as a sample's place takes that sample
  if (!options.window) return 0;
  const auto [first, last] = *options.window;
  const double slack = rounding * std::abs(point);
  return (point - slack > last) - (point + slack < first);
}

Stretch Request::window() const {
  if (!options.window) return {0, Index(x.size())};
  const auto [first, last] = *options.window;
  if (!(first < last))
    throw std::invalid_argument(
        format("window must end after it starts, but is from %g to %g", first, last));
  require_finite(x, x_name);
  Values sorted = x;
  std::sort(sorted.begin(), sorted.end());
  Stretch inside;
  Index distinct = 0;
  for (Index i = 0; i < Index(x.size()); ++i) {
    const int side = side_of_window(options, sorted[i]);
    inside.first += side < 0;
    inside.end += side <= 0;
    if (side == 0 && i >= options.skip.value_or(0))
      distinct += distinct == 0 || sorted[i] > sorted[i - 1];
  }
  if (distinct < fewest_samples && !x.empty()) {
    const double scale = options.message_scale;
    throw std::invalid_argument(
        format("too few samples: at least %td are needed, and the window from %g to %g leaves %td. "
               "The axis runs from %g to %g; is the window in its unit?",
               fewest_samples, scale * first, scale * last, distinct, scale * sorted.front(),
               scale * sorted.back()));
  }
  return inside;
}

Values Request::bins(double low, double high) const {
  return checked_bins(given_bins.empty() ? log_bins(low, high, bin_count) : given_bins, tau_name);
}

Axis Request::table_axis(Index sets) const {
  require_finite(x, x_name);
  const Places order = sorting(x);
  Values rows(sets * x.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i - i % x.size() + order[i % x.size()]] = double(i + 1);
  Axis axis(rows, x_name, sets * options.skip.value_or(0));
  axis.points = x;
  axis.unit = 1;
  axis.message_scale = options.message_scale;
  return axis;
}

Forward exponential_forward(const Request& request, std::shared_ptr<const Model> model,
                            const FirstBin& fastest) {
  const auto [first, end] = request.window();
  const Index skip = std::max<Index>(request.options.skip.value_or(0), first);
  std::optional<double> last;
  if (end < Index(request.x.size())) last = request.x[sorting(request.x)[end - 1]];
  Forward forward{Axis(request.x, request.x_name, skip, last), {}, std::move(model)};
  const Axis& axis = forward.axis;
  Array ends = Array::Constant(2, 3);
  const Array fitted = view(axis.x).segment(skip, end - skip);
  ends[0] = fastest ? fastest(fitted, axis.unit) : fastest_bin(fitted);
  ends = forward.model->convert(axis.unit * ends);
  forward.tau = request.bins(ends.minCoeff(), ends.maxCoeff());
  forward.presumed.hidden_time = hidden_ratio;
  forward.presumed.start = axis.given(skip);
  return forward;
}

}  // namespace unlaplace::detail
