#include "pipeline/background.hpp"

#include "pipeline/noise.hpp"

namespace unlaplace::detail {

// Slower bins must gain more than Akaike's price of a parameter, and more than the misfit that even
// they leave: an error of that size could be what they follow.
double slowest_called_for(const SharedBinProblem& stated, const Samples& samples,
                          const NoiseChoice& noise) {
  constexpr double akaike = 2;
  constexpr double margin = 1.6;  // since the least lifetime that would do is below the likeliest
  const BinSpace& space = *stated->space;
  const Array times = space.grid.log_tau.exp();
  // Of a faster decay, under 2% is left when the next pulse comes.
  const double usual = space.model->period() / 4;
  const Index first = std::max<Index>((times < usual).count(), 2);
  Index low = first, high = times.size();
  if (low >= high) return INFINITY;
  const Closest closest = Closest::plain(problem_for(noise, stated), samples, noise);
  // The variance of the whitened samples, if they are counts.
  const Array sigma = closest.problem().reduction.whitener().sigma(samples.size());
  const double counted = median(samples.values.array().abs() / samples.unit / sigma.square());
  const double own = closest.squares / closest.dof;
  const double misfit =
      noise.has_error() ? std::max(closest.squares - counted * closest.dof, 0.0) : 0;
  const double bound = closest.squares + akaike * own + std::min(misfit, closest.squares / 2);
  while (low < high) {
    const Index middle = (low + high) / 2;
    Closest(closest).presume_none_from(middle).squares <= bound ? high = middle : low = middle + 1;
  }
  return low == first ? usual : low < times.size() ? margin * times[low - 1] : INFINITY;
}

void keep_background_positive(Posterior& draws, const Coefficients& given, double level) {
  constexpr double fewest_left = 0.15;  // of the weight
  const Index count = Index(draws.size());
  Array scores(count), weights(count), band(count);
  for (Index i = 0; i < count; ++i) {
    scores[i] = given.at(level * draws[i].exact)[0] / given.spread.row(0).norm();
    weights[i] = draws[i].weight, band[i] = draws[i].band_weight;
  }
  scores -= std::min(weighted_quantile(scores, weights, 1 - fewest_left), 0.0);
  const Array chances =
      scores.unaryExpr([](double z) { return std::erfc(-z / std::sqrt(2.0)) + 1e-12; });
  weights *= chances / (chances * weights).sum(), band *= chances / (chances * band).sum();
  for (Index i = 0; i < count; ++i) draws[i].weight = weights[i], draws[i].band_weight = band[i];
}

}  // namespace unlaplace::detail
