#include "map/side.hpp"

#include "model/axis.hpp"
#include "model/bins.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index usual_map_bins = 64, most_map_bins = 400;

Array visible(const Matrix& components) {
  return (1.65 * components.cwiseAbs().colwise().maxCoeff().array()).min(1.0);
}

Matrix own_kernel(const Side& side, const Values& bins, const Values& matrix) {
  const Index count = Index(side.order.size()), size = Index(bins.size());
  require(Index(matrix.size()) == count * size,
          "lengths differ: a kernel must have a row for each sample and a column for each tau");
  require_finite(matrix, "the kernel");
  return view(Table{matrix.data(), count, size})(side.order, sorting(bins));
}

}  // namespace

Array bin_edges(const Array& u) {
  const Index n = u.size();
  Array edges(n + 1);
  edges << 1.5 * u[0] - 0.5 * u[1], (u.head(n - 1) + u.tail(n - 1)) / 2,
      1.5 * u[n - 1] - 0.5 * u[n - 2];
  return edges;
}

Side::Side(int number, const Values& x, const Values& given, Kernel kind, const Values& matrix)
    : name(format("x%d", number)) {
  const std::string bins_name = format("tau%d", number);
  if (Index(given.size()) > most_map_bins) {
    throw std::invalid_argument(format("%s has %zu bins, and a map takes at most %td on a side",
                                       bins_name.c_str(), given.size(), most_map_bins));
  }
  if (matrix.empty()) {
    const Axis axis(x, name.c_str());
    const auto model = make_model(kind, false);
    const Array times =
        Array::LinSpaced(usual_map_bins, std::log(fastest_bin(view(axis.x))), std::log(3.0)).exp();
    tau = checked_bins(given.empty() ? to_std(model->convert(axis.unit * times)) : given,
                       bins_name.c_str());
    order = axis.order, inverts = model->free_constant();
    kernel =
        model->components(view(axis.x), to_bits(model->convert(view(tau)) / axis.unit, fine_bits));
    // A recovery that is over before the first sample could not be told from the factor.
    visibility = visible(kernel);
    if (inverts) kernel = 1 + usual_factor * kernel.array();
  } else {
    require(!given.empty(), "a kernel that is given as a matrix needs its tau");
    require_finite(x, name.c_str());
    require(Index(x.size()) >= fewest_samples, "too few samples: each axis needs at least 4");
    order = sorting(x), tau = checked_bins(given, bins_name.c_str());
    kernel = own_kernel(*this, given, matrix);
    const Array heights = kernel.cwiseAbs().colwise().maxCoeff();
    require(heights.maxCoeff() > 0, "the kernel is zero everywhere");
    height = std::max(median(heights), 1e-4 * heights.maxCoeff());
    visibility = visible(kernel /= height);
  }
  Index largest;
  kernel.colwise().norm().maxCoeff(&largest);
  const Vector along = kernel.col(largest).normalized();
  if ((visibility > 0.05).count() < 2 ||
      (kernel - along * (along.transpose() * kernel)).cwiseAbs().maxCoeff() < 1e-4) {
    throw std::invalid_argument(format(
        "the samples at %s cannot tell the bins of %s apart; are their units the same, and is the "
        "kernel right?",
        name.c_str(), bins_name.c_str()));
  }
  log_tau = view(tau).array().log();
  const Array edges = bin_edges(log_tau);
  widths = edges.tail(bins()) - edges.head(bins());
  widths /= step = widths.mean();
}

Matrix Side::at_factor(const Matrix& image, const Vector& ones, double factor) const {
  if (!inverts) return image;
  const double ratio = factor / usual_factor;
  return (ratio * image).colwise() + (1 - ratio) * ones;
}

}  // namespace unlaplace::detail
