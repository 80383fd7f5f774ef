#include "map/stages.hpp"

#include "noise/choose.hpp"
#include "noise/search.hpp"
#include "reduce/reduction.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index fewest_echoes = 24;
constexpr double least_concern = 1e-5;  // of the signal

// An echo's error is much the same in all rows, so it is clearest in their leading combination.
// `rows` has one for each sample of the shorter side.
Covariance unsteady_part(const Side& side, const Subspace& space, const Matrix& directions,
                         Strided rows, Executor& executor) {
  const Matrix smooth = product(rows, directions);
  const Matrix leading =
      left_singular(smooth, 0.1 * smooth.norm() / std::sqrt(double(smooth.cols()))).vectors;
  if (leading.cols() == 0) return {};
  const Vector values = product(leading.col(0).transpose(), rows).transpose();
  const Reduction white(space, {});
  const double level =
      to_bits(std::max(white.white_level(white.project(values)), least_concern), coarse_bits);
  const SignalPriors priors{priors_for_noise(space, *side.model, side.times()).wide};
  const NoiseChoice noise = choose_noise(
      {space, priors, values, Array::Ones(values.size()), level, true, NoiseKind::automatic},
      executor)[0];
  if (noise.steady_sigma.size() == 0) return {};
  return {(noise.covariance.total() - noise.steady_sigma.square()).max(0.0)};
}

}  // namespace

MapFaults::MapFaults(const Sides& sides, RowMatrix& values, Executor& executor)
    : long_side(sides[1].samples() >= sides[0].samples()) {
  const Side& side = sides[long_side];
  const Index count = side.samples();
  if (count < fewest_echoes) return;
  const Subspace space(view(side.axis.x), *side.model);
  Matrix q = space.directions(0, count);
  echoes = unsteady_part(side, space, q, long_side ? Strided(values) : Strided(values.transpose()),
                         executor);
  Array weights = Array::Ones(count);
  if (echoes.variance.size()) {
    q = scale_rows(std::move(q), weights = (1 + echoes.total()).rsqrt());
    orthogonalise(q, q.cols());
  }
  if (count < 2 * q.cols()) return;  // too few are left to judge by

  // Each row has a free smooth fit, and its residuals are studentised.
  const Array left = (1 - product(Matrix(q.cwiseAbs2()), Vector(Vector::Ones(q.cols()))).array())
                         .max(1e-3),
              scale = left.rsqrt();
  const Index others = sides[!long_side].samples(), together = 16;
  for (Index first = 0; first < others; first += together) {
    executor.check();
    const Index width = std::min(together, others - first);
    Matrix block = scale_rows(long_side ? Matrix(values.middleRows(first, width).transpose())
                                        : Matrix(values.middleCols(first, width)),
                              weights);
    block -= product(q, q.transpose(), block);
    for (Index i = 0; i < width; ++i) {
      for (Index found = 0, j; found < count / 10; ++found, ++spikes) {
        const Array scores = scale * block.col(i).array().abs();
        const double level =
            median(scores.head(std::min<Index>(count, 4000))) / 0.6745 + least_concern;
        // The level is itself uncertain, as in Student's t.
        const double z = scores.maxCoeff(&j) / level / (1 + 20 / double(count - q.cols()));
        if (!is_outlier(z, 0, double(values.size()))) break;
        const double size = block(j, i) / left[j];
        (long_side ? values(first + i, j) : values(j, first + i)) -= size / weights[j];
        block.col(i) += size * product(q, Vector(q.row(j)));
        block(j, i) -= size;
      }
    }
  }
}

std::array<Whitener, 2> MapFaults::whiteners(double inflation) const {
  std::array<Whitener, 2> both;
  Covariance covariance{Array::Ones(echoes.variance.size())};
  covariance.add(echoes, 1 / square(inflation));
  both[long_side] = Whitener(covariance);
  return both;
}

}  // namespace unlaplace::detail
