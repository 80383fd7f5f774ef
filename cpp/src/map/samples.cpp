#include "map/stages.hpp"

namespace unlaplace::detail {
namespace {

// The greatest likeness of the signal to any one bin's, and that of minus the signal.
Pair likenesses(const Sides& sides, const RowMatrix& values, bool offset) {
  std::array<Matrix, 2> columns;
  for (int k : {0, 1}) {
    // Beside an offset only the change along one side tells.
    columns[k] = sides[k].kernel;
    if (offset && k) columns[k].rowwise() -= sides[k].kernel.colwise().mean();
    const Array norms = column_norms(columns[k]);
    columns[k] = scale_columns(columns[k], (norms + 1e-6 * norms.maxCoeff()).inverse());
  }
  const Matrix likeness = product(columns[0].transpose(), values, columns[1]);
  return {likeness.maxCoeff(), -likeness.minCoeff()};
}

// Whether the recovery along a side falls to near zero and rises again, without changing sign.
bool lost_its_signs(const Array& recovery) {
  Index lowest;
  const double least = recovery.minCoeff(&lowest), most = recovery.maxCoeff();
  return least >= 0 &&
         std::min(recovery[0], recovery[recovery.size() - 1]) > 2 * least + 0.15 * most;
}

}  // namespace

MapSamples::MapSamples(const Sides& sides, Values& signal, const Distribution2dOptions& options,
                       bool any_sign) {
  const Index rows = sides[0].samples(), cols = sides[1].samples();
  if (Index(signal.size()) != rows * cols) {
    throw std::invalid_argument(
        format("lengths differ: x1 and x2 make %td by %td samples, but the signal has %zu", rows,
               cols, signal.size()));
  }
  for (Index i = 0; i < rows * cols; ++i) {
    if (std::isfinite(signal[i])) continue;
    throw std::invalid_argument(
        format("signal must be finite, with no NaN or infinity, but is %g at index (%td, %td)",
               signal[i], i / cols, i % cols));
  }
  require(options.noise.value_or(0) >= 0 && std::isfinite(options.noise.value_or(0)),
          "noise must be finite and not negative");
  values = pick(view(Table{signal.data(), rows, cols}).transpose(), sides[1].axis.order,
                sides[0].axis.order)
               .transpose();
  if ((unit = values.cwiseAbs().maxCoeff()) == 0) return;
  values /= unit;
  if (options.noise) stated = std::min(*options.noise / unit, 1e30);

  const auto [upright, inverted] = likenesses(sides, values, options.offset);
  if (any_sign && inverted > upright) {
    values *= -1;
    for (double& value : signal) value = -value;
  }
  // Noise alone is like no bin, on either side up.
  const double energy = values.squaredNorm() / double(values.size());
  upside_down = !any_sign && upright < 0.3 * inverted && square(inverted) > 50 * energy;
  if (upside_down) return;
  for (int k : {0, 1}) {
    const Array first = k ? Array(values.topRows(std::min<Index>(rows, 8)).colwise().sum())
                          : Array(values.leftCols(std::min<Index>(cols, 8)).rowwise().sum());
    if (sides[k].inverts && lost_its_signs(first) && values.minCoeff() >= 0)
      throw std::invalid_argument(
          "the signal looks like magnitudes, which hide the sign that an inversion recovery needs; "
          "give the complex signal, or its phased real part");
  }
}

RowMatrix map_signal(const Sides& sides, const MapDraw& map) {
  const auto kernel = [&](int k) {
    return sides[k].at_factor(sides[k].kernel, Vector::Ones(sides[k].samples()), map.factors[k]);
  };
  return (product(kernel(1), map.amplitudes.transpose(), kernel(0).transpose()).array() +
          map.offset)
      .transpose();
}

}  // namespace unlaplace::detail
