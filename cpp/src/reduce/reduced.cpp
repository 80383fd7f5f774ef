#include "reduce/reduced.hpp"

namespace unlaplace::detail {
namespace {

constexpr double fine_step = 0.05;  // interpolates an exponential to 1e-9

}  // namespace

BinGrid::BinGrid(const Array& times) : log_tau(times.log()), widths(times.size()) {
  const Index size = times.size();
  for (Index j = 0; j < size; ++j) {
    const Index before = std::max<Index>(j - 1, 0), after = std::min(j + 1, size - 1);
    widths[j] = (log_tau[after] - log_tau[before]) / double(after - before);
  }
  const Index count = Index((log_tau[size - 1] - log_tau[0]) / fine_step) + 7;
  fine = log_tau[0] + fine_step * Array::LinSpaced(count, -2, count - 3.0);
}

BinGrid::Stencil BinGrid::locate(double log_time) const {
  const double place = (log_time - fine[0]) / fine_step;
  Stencil stencil{
      std::clamp<Index>(std::isfinite(place) ? Index(place) - 2 : 0, 0, fine.size() - 6), {}, {}};
  constexpr double lagrange[] = {-1 / 120.0, 1 / 24.0, -1 / 12.0, 1 / 12.0, -1 / 24.0, 1 / 120.0};
  for (int i = 0; i < 6; ++i) {
    double weight = lagrange[i], slope = 0;
    for (int k = 0; k < 6; ++k) {
      const double factor = place - double(stencil.first + k);
      if (k != i) {
        slope = slope * factor + weight;
        weight *= factor;
      }
    }
    stencil.weights[i] = weight;
    stencil.slopes[i] = slope / fine_step;
  }
  return stencil;
}

}  // namespace unlaplace::detail
