#include "pipeline/samples.hpp"

#include <numeric>

#include "support/text.hpp"

namespace unlaplace::detail {
namespace {

// Of the signal. More noise than this hides it just as well, and its square would overflow.
constexpr double loudest_noise = 1e30;
// Between two samples' noises. The subspace does not hold a signal any better.
constexpr double widest_noise_ratio = 1e12;

Array gather(const double* source, const char* name, const Axis& axis,
             const std::vector<Index>& used) {
  Array values(used.size());
  for (Index i = 0; i < values.size(); ++i) {
    const Index given = axis.order[used[i]];
    if (std::isfinite(values[i] = source[given])) continue;
    throw Refusal("nan", not_finite_message(name, given, values[i]));
  }
  return values;
}

void read_noise(Samples& samples, const Axis& axis, const Signal& signal) {
  if (!signal.sigma_by_sample && !std::isfinite(*signal.sigma)) {
    throw Refusal("nan", format("noise must be finite, but is %g", *signal.sigma));
  }
  const Array sigma = signal.sigma_by_sample ? gather(signal.sigma, "noise", axis, samples.used)
                                             : Array(Array::Constant(1, *signal.sigma));
  const double least = sigma.minCoeff();
  double level = sigma.maxCoeff();
  if (least < 0)
    throw std::invalid_argument(format("noise must not be negative, but holds %g", least));
  require(least > 0 || level == 0,
          "noise is zero for some samples and not for others; give those a small value");
  if (least < level) {
    const Array weights = to_bits((sigma / level).max(1 / widest_noise_ratio), fine_bits).inverse();
    const double typical = std::sqrt(weights.square().mean());
    samples.weights = weights / typical, level /= typical;
  }
  if (!signal.shape_only) samples.level = std::min(level / samples.unit, loudest_noise);
}

}  // namespace

std::vector<Index> places_from(const Axis& axis, Index skip) {
  std::vector<Index> places(axis.size() - skip);
  std::iota(places.begin(), places.end(), skip);
  return places;
}

Samples::Samples(const Axis& axis, const Signal& signal, const char* name, Index skip)
    : used(places_from(axis, skip)) {
  if (signal.masked) {
    const auto is_masked = [&](Index i) { return signal.masked[axis.order[i]]; };
    used.erase(std::remove_if(used.begin(), used.end(), is_masked), used.end());
    Index distinct = 0;
    for (std::size_t i = 0; i < used.size(); ++i)
      distinct += i == 0 || axis.x[used[i]] > axis.x[used[i - 1]];
    if (distinct < fewest_samples) {
      throw Refusal("nan", format("too few samples: at least %td different values of %s are "
                                  "needed, and the mask leaves %td",
                                  fewest_samples, axis.name, distinct));
    }
  }
  for (Index i = 0; i < skip; ++i) {  // NaN is a fault even where it would not be fitted
    if (!signal.masked || !signal.masked[axis.order[i]]) gather(signal.values, name, axis, {i});
  }
  values = gather(signal.values, name, axis, used);
  if (signal.imaginary) imaginary = gather(signal.imaginary, name, axis, used);
  unit = values.cwiseAbs().maxCoeff();
  if (unit > 0) values /= unit, imaginary /= unit;
  if (signal.sigma) read_noise(*this, axis, signal);
  if ((covariance = signal.covariance)) {
    covariance_scale = 0;
    for (Index i : used)
      covariance_scale += covariance[axis.order[i] * (axis.size() + 1)] / double(size());
    require(covariance_scale > 0 && std::isfinite(covariance_scale),
            "covariance must be finite and positive definite");
    if (!signal.shape_only) level = std::min(std::sqrt(covariance_scale) / unit, loudest_noise);
  }
}

Whitener Samples::whitener(const Axis& axis) const {
  if (!covariance) return Whitener(weights);
  std::vector<Index> given;
  for (Index i : used) given.push_back(axis.order[i]);
  const Matrix part =
      view(Table{covariance, axis.size(), axis.size()})(given, given) / covariance_scale;
  require(part.allFinite(), "covariance must be finite");
  return Whitener::from_matrix(part);
}

}  // namespace unlaplace::detail
