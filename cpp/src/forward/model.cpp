#include "forward/model.hpp"

namespace unlaplace::detail {

Matrix decays(const Array& x, const Array& times) {
  Matrix columns(x.size(), times.size());
  // The floor keeps denormal numbers, which are slow, out of every later product.
  for (Index j = 0; j < times.size(); ++j) columns.col(j) = (-x / times[j]).max(-200.0).exp();
  return columns;
}

double fastest_resolved(const Array& x) {
  return std::max(x[0] / 2, 0.8 * (*std::upper_bound(x.begin(), x.end(), x[0]) - x[0]));
}

double fastest_bin(const Array& x) {
  const double resolved = fastest_resolved(x);
  return std::clamp(1.6 * x[0], resolved / 2, resolved);
}

Matrix Model::components(const Array& x, const Array& times) const { return decays(x, times); }

Array Model::signal(const Array& x, const Array& times, const Vector& sizes) const {
  Array sum(x.size());
  for (Index first = 0; first < x.size(); first += 1024) {
    const Index count = std::min<Index>(1024, x.size() - first);
    sum.segment(first, count) = product(components(x.segment(first, count), times), sizes);
  }
  return sum;
}

Matrix Model::span(const Array& nodes, const Array& x) const {
  const Array rates = log_grid(0.01 / x[x.size() - 1], 40 / lowest_positive(x), 0.15);
  return beside(Vector::Ones(nodes.size()), decays(nodes - x[0], rates.inverse()));
}

Array Model::visibility(double first, const Array& times) const {
  const Array seen = (0.5 - first / times).min(0.0).exp();
  // A decay that outlasts the samples looks like the constant.
  return has_constant || rises ? Array(seen.min(-4 * (-times.inverse()).expm1())) : seen;
}

}  // namespace unlaplace::detail
