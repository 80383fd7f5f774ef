#include "map/stages.hpp"

#include "infer/weights.hpp"
#include "priors/smooth.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// The largest relative size of a remainder. More widens the intervals where the data leave it open.
CORRECTION(map_remainder, 0.4, 0);
// In ln tau. A shorter one widens the band more, and the intervals of shares less.
TUNED(map_remainder_length, 0.35);

}  // namespace

// Its features are products of those of the two sides.
std::vector<Matrix> map_remainders(const MapData& data, const MapFit& best, const MapDraw& mean,
                                   Index count) {
  const MapSpace& space = data.space;
  std::array<Matrix, 2> features;
  Responses responses;
  for (int k : {0, 1}) {
    const Side& side = space.sides[k];
    const double range = side.step * double(side.bins());
    features[k] = smooth_features(side.log_tau, {std::max(map_remainder_length, range / 30)});
    responses[k] = side.at_factor(space.responses[k], space.ones[k], mean.factors[k]);
  }
  const Index rows = features[0].cols(), cols = features[1].cols();
  Matrix response(rows * cols, space.size());
  for (Index i = 0; i < rows; ++i) {
    const Matrix left = product(scale_columns(responses[0], features[0].col(i)), mean.shown);
    for (Index j = 0; j < cols; ++j) {
      const Matrix pairs =
          product(scale_columns(left, features[1].col(j)), responses[1].transpose());
      response.row(j * rows + i) = space.gather(pairs).array() / data.errors;
    }
  }
  const Array strengths = left_singular(best.derivatives(), 0.3).values.square();
  const Matrix sizes =
      draw_remainders(response, (strengths / (1 + strengths)).sum(), map_remainder, count);
  std::vector<Matrix> remainders;
  for (Index i = 0; i < count; ++i) {
    const Matrix own = sizes.col(i).reshaped(rows, cols);
    remainders.push_back(
        mean.shown.cwiseProduct(product(features[0], own, features[1].transpose())));
  }
  return remainders;
}

}  // namespace unlaplace::detail
