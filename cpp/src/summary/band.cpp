#include "summary/posterior.hpp"

namespace unlaplace::detail {
namespace {

using Component = SignedPosterior::Component;

// The point below which the mixture holds `probability`, at output j, by guarded Newton steps.
double mixture_quantile(const std::vector<Component>& components, Index j, double probability) {
  const auto deviation = [&](const Component& c) { return c.deviation[j] + 1e-100; };
  const double z = probability < 0.5 ? -1.96 : 1.96;
  double low = INFINITY, high = -INFINITY, x = 0;
  for (const Component& c : components) {
    const double own = c.mean[j] + z * deviation(c);
    low = std::min(low, own);
    high = std::max(high, own);
    x += c.band_weight * own;
  }
  for (int i = 0; i < 40 && high > low; ++i) {
    double excess = -probability, density = 0;
    for (const Component& c : components) {
      const double width = deviation(c), u = std::clamp((x - c.mean[j]) / width, -9.0, 9.0);
      excess += c.band_weight * 0.5 * std::erfc(-u / std::sqrt(2.0));
      density += c.band_weight * std::exp(-0.5 * u * u) / (width * std::sqrt(2 * pi));
    }
    (excess < 0 ? low : high) = x;
    const double next = x - excess / density;
    x = next > low && next < high ? next : 0.5 * (low + high);
    if (std::abs(excess) < 1e-5 && x == next) break;
  }
  return x;
}

}  // namespace

Array lasting_error(const std::function<Array(const Array&)>& error, const Array& t,
                    double lowest) {
  constexpr double step = 0.08;
  constexpr Index reach = 4;  // steps, within which an error passes through zero
  const Array grid = log_grid(0.1, 40 / lowest, step), own = error(grid);
  const Index count = grid.size();
  Array most(count);
  for (Index i = 0; i < count; ++i) {
    const Index first = std::max<Index>(i - reach, 0);
    most[i] = own.segment(first, std::min(i + reach / 2 + 1, count) - first).maxCoeff();
  }
  Index least;
  most.head((grid < 1 / std::sqrt(lowest)).count()).minCoeff(&least);
  for (Index i = least + 1; i < count; ++i) most[i] = std::max(most[i], most[i - 1]);
  const Array places = (t.max(1e-300) / grid[0]).log() / step;
  return error(t).max(places.unaryExpr([&](double place) {
    const Index i = Index(std::clamp(place, 0.0, double(count - 2)));
    return most[i] + std::clamp(place - double(i), 0.0, 1.0) * (most[i + 1] - most[i]);
  }));
}

Band summarise_band(const SignedPosterior& posterior, Executor& executor) {
  const Component& first = posterior.components.front();
  Band band{0 * first.mean, 0 * first.mean, 0 * first.mean, 0 * first.curve};
  std::vector<Component> weighty;
  for (const Component& c : posterior.components) {
    band.mean += c.weight * c.mean;
    band.curve += c.weight * c.curve;
    if (c.band_weight >= 1e-4) weighty.push_back(c);
  }
  for (Index j = 0; j < band.mean.size(); ++j) {
    if (j % 256 == 0) executor.check();
    band.lower[j] = std::min(band.mean[j], mixture_quantile(weighty, j, 0.025));
    band.upper[j] = std::max(band.mean[j], mixture_quantile(weighty, j, 0.975));
  }
  return band;
}

}  // namespace unlaplace::detail
