#include "map/echoes.hpp"

#include <utility>

namespace unlaplace::detail {
namespace {

// Second differences along a row, scaled so that white noise keeps its variance.
Array roughness(const RowMatrix& residual, Index row, Index count) {
  const auto r = residual.row(row).array();
  return (r.head(count) - 2 * r.segment(1, count) + r.segment(2, count)) / std::sqrt(6.0);
}

double rough_level(const Array& roughness) { return median(roughness.abs()) / 0.6745; }

}  // namespace

Array echo_weights(const RowMatrix& residual) {
  const Index rows = residual.rows(), all = residual.cols() - 2, count = std::min<Index>(all, 400);
  Array energy = Array::Zero(count), levels(rows);
  for (Index i = 0; i < rows; ++i) {
    const Array rough = roughness(residual, i, std::min<Index>(all, 4000));
    energy += rough.head(count).square(), levels[i] = rough_level(rough);
  }
  // Below this share of the signal an error is no concern.
  energy /= double(rows) * (levels.square().mean() + 1e-10);

  // The likeliest extra variance that fades exponentially. Neighbouring differences share their
  // samples, so each counts half.
  const Array places = Array::LinSpaced(count, 0, double(count - 1));
  double best_gain = 10, best_size = 0, best_length = 1;
  for (double length = 0.35; length < double(count) / 12; length *= 1.3) {
    const Array fade = (-places / length).max(-60.0).exp();
    for (double size = 0.5; size < 3 * energy.head(8).maxCoeff(); size *= 1.5) {
      const Array variance = 1 + size * fade;
      const double gain = 0.25 * double(rows) * (energy - energy / variance - variance.log()).sum();
      if (gain > best_gain) best_gain = gain, best_size = size, best_length = length;
    }
  }
  // An echo's error is much the same in all rows, so it does not average out over them. And the
  // very first shows in its difference with a sixth of its variance.
  const Array fade = (-Array::LinSpaced(all + 2, -1, double(all)) / best_length).max(-60.0).exp();
  return (1 + double(rows) * best_size * fade).rsqrt();
}

std::vector<Spike> find_spikes(const RowMatrix& residual, const Array& weights) {
  constexpr Index window = 5;
  constexpr double far_out = 7;  // standard deviations
  std::vector<Spike> spikes;
  for (Index i = 0; i < residual.rows(); ++i) {
    const double limit =
        far_out * (rough_level(roughness(residual, i, residual.cols() - 2)) + 1e-5);
    for (Index j = 0; j < residual.cols(); ++j) {
      if (std::abs(residual(i, j)) * weights[j] < limit) continue;
      const Index first = std::clamp<Index>(j - window / 2, 0, residual.cols() - window);
      Array near = residual.row(i).segment(first, window);
      const double middle = median(near), size = std::exchange(near[j - first], middle) - middle;
      // The range of the others allows for a slope.
      if ((std::abs(size) - 2 * (near.maxCoeff() - near.minCoeff())) * weights[j] > limit / 2 &&
          std::abs(size) * weights[j] > limit)
        spikes.push_back({i, j, size});
    }
  }
  return spikes;
}

}  // namespace unlaplace::detail
