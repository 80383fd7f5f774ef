#include "forward/forward.hpp"

namespace unlaplace::detail {
namespace {

Forward named_forward(const Request& request) {
  const DistributionOptions& options = request.options;
  if (options.kernel == Kernel::moduli) return moduli_forward(request);
  if (options.kernel == Kernel::creep) return creep_forward(request);
  if (options.kernel == Kernel::cpmg) return cpmg_forward(request);
  Forward forward = exponential_forward(request, exponential_model(options.kernel, options.offset));
  if (options.modulus) forward.rheometry = {Rheometry::relaxation, forward.axis.unit};
  return forward;
}

Forward matrix_forward(const Request& request) {
  const Values& matrix = request.options.matrix;
  if (request.given_bins.empty())
    throw std::invalid_argument(
        format("a kernel that is given as a matrix needs %s", request.tau_name));
  const Values tau = request.bins(0, 0);
  const Index count = Index(request.x.size()), size = Index(tau.size());
  const Index sets = Index(matrix.size()) == 2 * count * size ? 2 : 1;
  require(Index(matrix.size()) == sets * count * size,
          "lengths differ: the kernel must have a row for each sample and a column for each tau");
  require_finite(matrix, "the kernel");
  const Axis axis = request.table_axis(sets);
  const Matrix sorted =
      pick(view(Table{matrix.data(), sets * count, size}), axis.order, sorting(request.given_bins));
  const bool offset = request.options.offset;
  return {axis, tau,
          std::make_shared<Tabulated>("custom", stacked(sorted, view(tau), sets, offset), offset),
          sets > 1 ? Places{0, count} : Places{}};
}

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

Forward exponential_forward(const Request& request, std::shared_ptr<const Model> model) {
  const Index skip = request.options.skip.value_or(0);
  Forward forward{Axis(request.x, request.x_name, skip), {}, std::move(model)};
  const Axis& axis = forward.axis;
  // From the fastest decay that is resolved to three times the last time.
  Array ends = Array::Constant(2, 3);
  ends[0] = fastest_bin(view(axis.x).tail(axis.size() - skip), forward.model->is_squared());
  ends = forward.model->convert(axis.unit * ends);
  forward.tau = request.bins(ends.minCoeff(), ends.maxCoeff());
  return forward;
}

Forward make_forward(const Request& request) {
  const DistributionOptions& options = request.options;
  const bool own = !options.matrix.empty(), has_response = !options.response.empty();
  require(options.skip.value_or(0) >= 0, "skip must not be negative");
  require(!(options.origin && has_response),
          "give origin or response, not both: the response says where decays start");
  require(!(options.origin || has_response) || (options.kernel == Kernel::decay && !own),
          "origin and response belong to the kernel 'decay'");
  require(!options.duration || (options.kernel == Kernel::dls && !own),
          "a duration belongs to the kernel 'dls'");
  require(!options.period || options.origin || has_response,
          "a period needs a response or an origin, which say when the pulse comes");
  require(options.period.value_or(1) > 0, "period must be positive");
  require(options.afterpulse_time.value_or(0) >= 0, "afterpulse_time must not be negative");
  require(options.duration.value_or(1) > 0, "duration must be positive");
  require(!options.t1 || (options.kernel == Kernel::cpmg && !own),
          "t1 belongs to the kernel 'cpmg'");
  require(!options.modulus ||
              (options.kernel == Kernel::decay && !own && !has_response && !options.origin),
          "modulus belongs to the kernel 'decay', with no origin or response");
  return (own              ? matrix_forward
          : has_response   ? response_forward
          : options.origin ? origin_forward
                           : named_forward)(request);
}

}  // namespace unlaplace::detail
