#include "forward/side.hpp"

namespace unlaplace::detail {
namespace {

constexpr RecoveryFactor inversion_factor{1.8, 0.4}, saturation_factor{0.97, 0.1};

Forward side_forward(int number, const Values& x, const Values& bins, Kernel kind,
                     const Values& matrix) {
  constexpr Index usual_bins = 64, most_bins = 400;
  if (Index(bins.size()) > most_bins) {
    throw std::invalid_argument(format("tau%d has %zu bins, and a map takes at most %td on a side",
                                       number, bins.size(), most_bins));
  }
  DistributionOptions options;
  options.kernel = kind;
  options.matrix = matrix;
  return make_side_forward(
      {x, bins, options, number == 1 ? "x1" : "x2", number == 1 ? "tau1" : "tau2", usual_bins});
}

}  // namespace

Side::Side(int number, const Values& x, const Values& given, Kernel kind, const Values& matrix)
    : Forward(side_forward(number, x, given, kind, matrix)),
      log_tau(view(tau).array().log()),
      kernel(model->components(view(axis.x), times())),
      inverts(model->has_constant) {
  const Array heights = kernel.cwiseAbs().colwise().maxCoeff().transpose();
  if (!model->is_exponential)
    kernel /= height = std::max(median(heights), 1e-4 * heights.maxCoeff());
  // A recovery that is over before the first sample could not be told from the factor.
  visibility = (1.65 * heights / height).min(1.0);
  if (model->rises) {
    factor = inverts ? inversion_factor : saturation_factor;
    const Matrix left = decays(view(axis.x), times());
    visibility = visibility.min(1.65 * left.row(0).transpose().array());
    kernel = 1 - factor.usual * left.array();
  }
  Index largest;
  column_norms(kernel).maxCoeff(&largest);
  const Vector along = kernel.col(largest).normalized();
  if ((visibility > 0.05).count() < 2 ||
      (kernel - product(along, along.transpose(), kernel)).cwiseAbs().maxCoeff() < 1e-4) {
    throw std::invalid_argument(format(
        "the samples at x%d cannot tell the bins of tau%d apart; are their units the same, and is "
        "the kernel right?",
        number, number));
  }
  const Array edges = view(bin_edges(tau));
  widths = edges.tail(bins()) - edges.head(bins());
  widths /= step = widths.mean();
}

Matrix Side::at_factor(const Matrix& image, const Vector& ones, double other) const {
  if (factor.spread == 0) return image;
  const double ratio = other / factor.usual;
  return (ratio * image).colwise() + (1 - ratio) * ones;
}

}  // namespace unlaplace::detail
