// The one place outside a field's own folder that asks which kernel it has.
#include "fields/factory.hpp"

#include "forward/tabulated.hpp"

namespace unlaplace::detail {
namespace {

Forward named_forward(const Request& request) {
  const DistributionOptions& options = request.options;
  switch (options.kernel) {
    case Kernel::decay:
      if (options.modulus) return relaxation_forward(request);
      return exponential_forward(request, std::make_shared<Model>("decay", options.offset));
    case Kernel::inversion:
      return inversion_forward(request);
    case Kernel::saturation:
      return saturation_forward(request);
    case Kernel::diffusion:
      return diffusion_forward(request);
    case Kernel::cpmg:
      return cpmg_forward(request);
    case Kernel::dls:
      return scattering_forward(request);
    case Kernel::moduli:
      return moduli_forward(request);
    case Kernel::creep:
      return creep_forward(request);
  }
  throw std::invalid_argument("there is no such kernel");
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
  return {axis,
          tau,
          std::make_shared<Tabulated>("custom", stacked(sorted, view(tau), sets, offset), offset),
          {},
          sets > 1 ? Places{0, count} : Places{}};
}

}  // namespace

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
  require(!options.control_angle || (options.kernel == Kernel::cpmg && !own),
          "control_angle belongs to the kernel 'cpmg'");
  require(!options.modulus ||
              (options.kernel == Kernel::decay && !own && !has_response && !options.origin),
          "modulus belongs to the kernel 'decay', with no origin or response");
  request.window();  // for its checks
  return (own              ? matrix_forward
          : has_response   ? response_forward
          : options.origin ? origin_forward
                           : named_forward)(request);
}

Forward make_side_forward(const Request& request) {
  const Kernel kernel = request.options.kernel;
  require(kernel != Kernel::dls || !request.options.matrix.empty(),
          "a map cannot have the kernel 'dls'");
  require(kernel != Kernel::creep && kernel != Kernel::cpmg,
          "a map cannot have the kernel 'creep' or 'cpmg'");
  return make_forward(request);
}

}  // namespace unlaplace::detail
