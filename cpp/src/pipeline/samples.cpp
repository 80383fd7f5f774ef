#include "pipeline/samples.hpp"

namespace unlaplace::detail {
namespace {

// Of the signal. More noise than this hides it just as well, and its square would overflow.
constexpr double loudest_noise = 1e30;
// Of the signal. The subspace holds it no better, so a sample that is quieter than this would count
// the model's rounding against the others.
constexpr double quietest_noise = 1e-10;
constexpr double widest_noise_ratio = 1e12;  // a sample that is louder still counts for nothing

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
    const double floor = std::clamp(quietest_noise * samples.unit, least, level);
    level = std::min(level, widest_noise_ratio * floor);
    const Array weights = to_bits(sigma.max(floor).min(level) / level, fine_bits).inverse();
    const double typical = std::sqrt(weights.square().mean());
    samples.weights = weights / typical;
    level /= typical;
  }
  samples.level = std::min(level / samples.unit, loudest_noise);
}

}  // namespace

Samples::Samples(const Axis& axis, const Signal& signal, const char* name, Places kept)
    : used(std::move(kept)), slowest(signal.slowest) {
  if (signal.masked) {
    const auto is_masked = [&](Index i) { return signal.masked[axis.order[i]]; };
    used.erase(std::remove_if(used.begin(), used.end(), is_masked), used.end());
  }
  if (Index(used.size()) < axis.size()) {
    Index distinct = 0;
    for (std::size_t i = 0; i < used.size(); ++i)
      distinct += i == 0 || axis.x[used[i]] > axis.x[used[i - 1]];
    if (distinct < fewest_samples) {
      throw Refusal("nan", format("too few samples: at least %td different values of %s are "
                                  "needed, and the mask leaves %td",
                                  fewest_samples, axis.name, distinct));
    }
  }
  values = gather(signal.values, name, axis, used);
  if (signal.imaginary) imaginary = gather(signal.imaginary, name, axis, used);
  unit = values.cwiseAbs().maxCoeff();
  if (unit > 0) {
    values /= unit;
    imaginary /= unit;
  }
  if (signal.sigma) read_noise(*this, axis, signal);
  if ((covariance = signal.covariance)) {
    covariance_scale = 0;
    for (Index i : used)
      covariance_scale += covariance[axis.order[i] * (axis.size() + 1)] / double(size());
    require(covariance_scale > 0 && std::isfinite(covariance_scale),
            "covariance must be finite and positive definite");
    level = std::min(std::sqrt(covariance_scale) / unit, loudest_noise);
  }
}

Covariance Samples::noise(const Axis& axis) const {
  if (!covariance) return {weights.square().inverse()};
  Places given;
  for (Index i : used) given.push_back(axis.order[i]);
  const Matrix part =
      pick(view(Table{covariance, axis.size(), axis.size()}), given, given) / covariance_scale;
  require(part.allFinite(), "covariance must be finite");
  return {Array::Zero(size()), {}, part};
}

void Samples::subtract(double constant) {
  values.array() -= constant / unit;
  const double scale = values.cwiseAbs().maxCoeff();
  values /= scale;
  unit *= scale;
  imaginary.resize(0);
  if (level) *level /= scale;
}

}  // namespace unlaplace::detail
