#include "model/model.hpp"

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

Matrix Model::span(const Array& nodes, const Array& x) const {
  const Array rates = log_grid(0.01 / x[x.size() - 1], 40 / lowest_positive(x), 0.15);
  Matrix columns(nodes.size(), 1 + rates.size());
  columns << Vector::Ones(nodes.size()), decays(nodes - x[0], rates.inverse());
  return columns;
}

Array Model::visibility(double first, const Array& times) const {
  const Array seen = (0.5 - first / times).min(0.0).exp();
  // A decay that outlasts the samples looks like the constant.
  return free_constant() || rises() ? Array(seen.min(-4 * (-times.inverse()).expm1())) : seen;
}

std::unique_ptr<Model> make_model(Kernel kernel, bool offset) {
  switch (kernel) {
    case Kernel::decay:
      return decay_model(offset);
    case Kernel::inversion:
      return inversion_model(offset);
    case Kernel::saturation:
      return saturation_model(offset);
    case Kernel::diffusion:
      return diffusion_model(offset);
  }
  throw std::invalid_argument("there is no such kernel");
}

}  // namespace unlaplace::detail
