#include "priors/gaussian.hpp"

#include "support/dense.hpp"

namespace unlaplace::detail {

TimeGrid::TimeGrid(double low, double high, double step, const Array& nodes, const RowMatrix& basis)
    : step(step) {
  const Index size = Index(std::ceil(std::log(high / low) / step)) + 1;
  log_t = std::log(low) + step * Array::LinSpaced(size, 0, size - 1.0);
  t = log_t.exp();
  const auto term = [&](double time) -> Vector {
    return step * time * (-time * nodes).max(-300.0).exp();
  };
  at_nodes.resize(nodes.size(), size);
  for (Index j = 0; j < size; ++j) at_nodes.col(j) = term(t[j]);
  for (double below = step; below < 25; below += step) {
    const double time = low * std::exp(-below);
    at_nodes.col(0) += (1 - lean(time)) * term(time);
    at_nodes.col(anchor) += lean(time) * term(time);
  }
  response = product(basis, at_nodes);
}

Array TimeGrid::evaluate(const Array& f, const Array& log_times) const {
  const Array below = log_times.exp().min(t[0]).unaryExpr([&](double time) { return lean(time); });
  return interpolate(f, log_times) + (f[anchor] - f[0]) * below;
}

Array TimeGrid::interpolate(const Array& values, const Array& log_times) const {
  return interpolate_cubic(values, (log_times - log_t[0]) / step);
}

}  // namespace unlaplace::detail
