#include "forward/forward.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Of the first sample's time. The intervals allow for a part this fast; less widens them more.
CORRECTION(hidden_ratio, 0.35, 0);

}  // namespace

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
  axis.unit = 1;
  return axis;
}

Forward exponential_forward(const Request& request, std::shared_ptr<const Model> model,
                            double (*fastest)(const Array& x)) {
  const Index skip = request.options.skip.value_or(0);
  Forward forward{Axis(request.x, request.x_name, skip), {}, std::move(model)};
  const Axis& axis = forward.axis;
  Array ends = Array::Constant(2, 3);
  ends[0] = fastest(view(axis.x).tail(axis.size() - skip));
  ends = forward.model->convert(axis.unit * ends);
  forward.tau = request.bins(ends.minCoeff(), ends.maxCoeff());
  forward.presumed.hidden_time = hidden_ratio;
  return forward;
}

}  // namespace unlaplace::detail
