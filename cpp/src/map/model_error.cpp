#include "map/stages.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// In log evidence. Less widens the intervals for a fainter misfit, and more often for none.
TUNED(clear_evidence, 7);

// The fit, taken as linear in its parameters, under other variances of the coordinates.
struct Refit {
  Refit(const Matrix& derivatives, const Vector& y, const Array& variance) {
    const Array weights = variance.rsqrt();
    const Matrix scaled = scale_columns(derivatives, weights);
    Matrix gram = lower_gram(scaled.transpose());
    for (Index i = 0; i < gram.rows(); ++i) gram(i, i) = (gram(i, i) + 1) * (1 + 1e-14);
    const Cholesky factor(gram);
    const Vector white = y.array() * weights, z = factor.solve(product(scaled, white));
    squares = (white - product(scaled.transpose(), z)).array().square();
    free = (1 - column_norms(factor.whiten(scaled)).square()).max(1e-9);
    log_evidence =
        -0.5 * (squares.sum() + z.squaredNorm() + variance.log().sum()) - factor.log_determinant();
  }

  Array squares, free;  // of each residual, and the part of its variance that the fit leaves
  double log_evidence;
};

}  // namespace

Array with_model_error(const MapData& data, const MapFit& fit) {
  const MapSpace& space = data.space;
  const Array noise = Array::Constant(space.size(), space.level);
  const double scale = fit.level() / space.level;
  const Matrix derivatives = scale * fit.derivatives();
  const Vector y = scale * fit.best.residual + product(derivatives.transpose(), fit.best.z);
  const Refit plain(derivatives, y, Array::Ones(y.size()));
  // No variances could gain more than if each were its own residual's square.
  const Array ratios = (plain.squares / plain.free).max(1.0);
  if (ratios.maxCoeff() < 9 &&
      plain.squares.sum() < plain.free.sum() + 3 * std::sqrt(plain.free.sum()))
    return noise;

  Eigen::ArrayXXd shapes(y.size(), 3);
  shapes << Array::Ones(y.size()), space.strengths[0].square(), space.strengths[1].square();
  Array sizes(3), variance;
  for (Index k = 0; k < 3; ++k)
    sizes[k] = (shapes.col(k) * plain.squares).sum() / (shapes.col(k).square() * plain.free).sum();
  double evidence = 0;
  for (int round = 0; round < 8; ++round) {
    variance = 1 + product(shapes, sizes).array();
    const Refit refit(derivatives, y, variance);
    evidence = refit.log_evidence;
    // The likelihood is stationary where each of these ratios is 1.
    const Array squares = refit.squares * variance;
    for (int i = 0; i < 5; ++i) {
      const Array now = 1 + product(shapes, sizes).array();
      for (Index k = 0; k < 3; ++k)
        sizes[k] *= (shapes.col(k) * squares / now.square()).sum() /
                    (shapes.col(k) * refit.free / now).sum();
    }
  }
  if (!(evidence > plain.log_evidence + clear_evidence)) return noise;
  return noise * to_bits(variance.sqrt(), coarse_bits);
}

}  // namespace unlaplace::detail
