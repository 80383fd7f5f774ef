// The methods of the public `CurveBounds` and `Bounds`.
#include "bounds/distribution.hpp"

namespace unlaplace {

Mollified CurveBounds::mollified(std::optional<double> width, const std::vector<double>& x) const {
  return curve_->mollified(width, x);
}

double CurveBounds::resolution() const {
  const auto sharpest = curve_->sharpest();
  return sharpest ? sharpest->width : INFINITY;
}

Bounds::Bounds(std::shared_ptr<const detail::BoundedDistribution> distribution)
    : CurveBounds(std::move(distribution)) {}

const detail::BoundedDistribution& Bounds::distribution() const {
  return static_cast<const detail::BoundedDistribution&>(*curve_);
}

Interval Bounds::total() const { return distribution().total(); }
Interval Bounds::log_mean() const { return distribution().log_mean(); }
Interval Bounds::fraction(double below) const { return distribution().fraction(below); }
Interval Bounds::mean(const std::vector<double>& values) const {
  return distribution().mean(values);
}
Interval Bounds::number(const std::string& name) const { return distribution().number(name); }
ProvenPeaks Bounds::peaks() const { return distribution().peaks(); }

}  // namespace unlaplace
