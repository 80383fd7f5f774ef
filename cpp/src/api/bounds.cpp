// The public `bounds`, `CurveBounds` and `Bounds`.
#include "bounds/bounds.hpp"

#include "api/arguments.hpp"
#include "bounds/distribution.hpp"

namespace unlaplace {
namespace {

Bounds bounds_from(const std::vector<Measurement>& measurements, const Distribution& result,
                   double level) {
  using namespace detail;
  return public_call(1, progress_of(measurements), [&](Executor& executor) {
    const JointInputs inputs(measurements, result.tau, executor);
    if (!inputs.plans.empty() && inputs.plans[0].kernel() != result.kernel) {
      throw std::invalid_argument(format("the result has the kernel '%s', but the options '%s'",
                                         result.kernel.c_str(), inputs.plans[0].kernel()));
    }
    return bound_distribution(inputs.all, result, level, executor);
  });
}

}  // namespace

Bounds bounds(const Distribution& result, const DistributionOptions& options, double level) {
  std::vector<Measurement> one{{result.time, result.signal, options}};
  one[0].options.method = Method::automatic;
  return bounds_from(one, result, level);
}

Bounds bounds(const Joint& result, const std::vector<Measurement>& measurements, double level) {
  detail::require(measurements.size() == result.parts.size(),
                  "lengths differ: there must be a measurement for each of the result's parts");
  std::vector<Measurement> included;
  for (std::size_t i = 0; i < measurements.size(); ++i) {
    if (result.parts[i].included) included.push_back(measurements[i]);
  }
  return bounds_from(included, result, level);
}

CurveBounds bounds(const Inversion& result, const InvertOptions& options,
                   std::optional<double> norm, double level) {
  using namespace detail;
  return public_call(1, options.progress, [&](Executor& executor) {
    const Signal signal = signal_of(result.g, options.noise, result.s.size());
    return bound_inversion(result, signal, options, norm, level, executor);
  });
}

Mollified CurveBounds::mollified(std::optional<double> width, const std::vector<double>& x) const {
  const detail::FloatingPointScope floating_point;
  return curve_->mollified(width, x);
}

double CurveBounds::resolution() const {
  const detail::FloatingPointScope floating_point;
  const auto sharpest = curve_->sharpest();
  return sharpest ? sharpest->width : INFINITY;
}

Bounds::Bounds(std::shared_ptr<const detail::BoundedDistribution> distribution)
    : CurveBounds(std::move(distribution)) {}

const detail::BoundedDistribution& Bounds::distribution() const {
  return static_cast<const detail::BoundedDistribution&>(*curve_);
}

Interval Bounds::total() const {
  const detail::FloatingPointScope floating_point;
  return distribution().total();
}
Interval Bounds::log_mean() const {
  const detail::FloatingPointScope floating_point;
  return distribution().log_mean();
}
Interval Bounds::fraction(double below) const {
  const detail::FloatingPointScope floating_point;
  return distribution().fraction(below);
}
Interval Bounds::mean(const std::vector<double>& values) const {
  const detail::FloatingPointScope floating_point;
  return distribution().mean(values);
}
Interval Bounds::number(const std::string& name) const {
  const detail::FloatingPointScope floating_point;
  return distribution().number(name);
}
ProvenPeaks Bounds::peaks() const {
  const detail::FloatingPointScope floating_point;
  return distribution().peaks();
}

}  // namespace unlaplace
