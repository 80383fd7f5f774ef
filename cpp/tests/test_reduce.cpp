// The reduction keeps every weighted residual, which a direct sum over the samples checks.
#include "check.hpp"
#include "reduce/reduced.hpp"
#include "reduce/reduction.hpp"
#include "support/dense.hpp"

using namespace unlaplace::detail;

int main() {
  const Array x = (Array::LinSpaced(1500, 0, 750).floor()) / 750;  // with repeats, and zeros
  const Array times = log_grid(2e-3, 3, 0.7);
  const Vector y = view(random_values(x.size(), 1)), sizes = view(random_values(times.size(), 2));
  for (bool offset : {false, true}) {
    const auto model = std::make_shared<Model>("decay", offset);
    const Subspace space(x, *model);
    const Vector signal = model->components(x, times) * sizes;
    const Vector coordinates = space.from_nodes() * model->components(space.nodes(), times) * sizes;
    CHECK((space.expand(coordinates) - signal).norm() < 1e-9);
    for (const Whitener& whiten : {Whitener(), Whitener(Covariance{(5 * x).exp()})}) {
      const Reduction reduction(space, whiten);
      const Projection data = reduction.project(y);
      const double reduced = (data.coordinates - reduction.respond(coordinates)).squaredNorm();
      CHECK(std::abs((reduced + data.leftover) / whiten(y - signal).squaredNorm() - 1) < 1e-10);
    }
  }

  const Matrix matrix = decays(x.head(200), times);
  const auto [vectors, values] = left_singular(matrix, 1e-9);
  const Matrix rows = vectors.transpose() * matrix;
  CHECK((vectors * rows - matrix).norm() < 1e-8);
  CHECK((rows * rows.transpose() - Matrix(values.square().matrix().asDiagonal())).norm() <
        1e-6 * square(values[0]));

  const BinGrid grid(times);
  for (double place : {grid.log_tau[0], -2.013, grid.log_tau[times.size() - 1]}) {
    const auto [first, weights, slopes] = grid.locate(place);
    const Vector line = decays(x, grid.fine.segment(first, 6).exp()) * weights;
    CHECK((line.array() - (-x * std::exp(-place)).exp()).abs().maxCoeff() < 1e-8);
  }
}
