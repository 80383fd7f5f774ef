#include "bayes/timegrid.hpp"

#include <algorithm>
#include <cmath>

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
  response = basis * at_nodes;
}

Array TimeGrid::evaluate(const Array& f, const Array& log_times) const {
  const Array below = log_times.exp().min(t[0]).unaryExpr([&](double time) { return lean(time); });
  return interpolate(f, log_times) + (f[anchor] - f[0]) * below;
}

Array TimeGrid::interpolate(const Array& values, const Array& log_times) const {
  const Index size = t.size();
  return log_times.unaryExpr([&](double log_time) {
    const double place = std::clamp((log_time - log_t[0]) / step, 0.0, size - 1.0);
    const Index j = std::clamp<Index>(Index(place), 1, size - 3);
    const double x = place - j;
    return x * (x - 1) * ((x + 1) * values[j + 2] - (x - 2) * values[j - 1]) / 6 +
           (x + 1) * (x - 2) * ((x - 1) * values[j] - x * values[j + 1]) / 2;
  });
}

}  // namespace unlaplace::detail
