// Bounds that hold whatever the shape. docs/bounds.md has the method.
//
// All that one object gives holds together, with the probability `level`. Objects never change, so
// threads may share them. Each call works anew: keep what it returns.
#pragma once

#include <unlaplace/invert.hpp>
#include <unlaplace/joint.hpp>

namespace unlaplace {

namespace detail {
class BoundedCurve;
class BoundedDistribution;
}  // namespace detail

// A curve that is smoothed by a Gaussian in log10 of x, and its bounds. An end may be infinite.
struct Mollified {
  std::vector<double> x, value, lower, upper;
  double width = not_available;  // the Gaussian's standard deviation, in decades
  bool is_resolved = false;      // no width was asked for, and this one is the resolution
};

struct ProvenPeaks {
  // For each peak, by increasing tau: the range in which it has its top.
  std::vector<Interval> ranges;
  double width = not_available;  // of the mollifier under which they are proven
};

class UNLAPLACE_STRINGS CurveBounds {
 public:
  explicit CurveBounds(std::shared_ptr<const detail::BoundedCurve> curve)
      : curve_(std::move(curve)) {}

  // By default at the resolution, or at 0.2 if there is none, and at the result's own points.
  // It throws std::invalid_argument unless the width and each x are positive.
  UNLAPLACE_API Mollified mollified(std::optional<double> width = {},
                                    const std::vector<double>& x = {}) const;
  // The least width at which the band is under a quarter of the curve's top; infinite if none is.
  UNLAPLACE_API double resolution() const;

  double level = not_available;
  // What keeps the proof from being exact: "noise", "counts", "theta", "square" or "gains".
  std::vector<std::string> approximations;
  std::vector<std::string> warnings, warning_codes;  // their own, and then the result's

 protected:
  std::shared_ptr<const detail::BoundedCurve> curve_;
};

// Of a distribution, whose mollified curve is amplitude per decade.
class UNLAPLACE_STRINGS Bounds : public CurveBounds {
 public:
  UNLAPLACE_API explicit Bounds(std::shared_ptr<const detail::BoundedDistribution> distribution);

  UNLAPLACE_API Interval total() const;
  UNLAPLACE_API Interval log_mean() const;
  // Of the share of the total at tau below a cut-off.
  UNLAPLACE_API Interval fraction(double below) const;
  // Of the mean, by amplitude, of a function of tau that has a value for each bin.
  UNLAPLACE_API Interval mean(const std::vector<double>& values) const;
  // Of a field's number, by its name in `Distribution`, such as "intensity_mean". It is
  // `no_interval` if the result lacks that number, or if the number is not linear.
  UNLAPLACE_API Interval number(const std::string& name) const;
  // Those that every distribution within the bounds has.
  UNLAPLACE_API ProvenPeaks peaks() const;
  int least_peaks() const { return int(peaks().ranges.size()); }

 private:
  const detail::BoundedDistribution& distribution() const;
};

// Each takes a result and the arguments that made it, and throws std::invalid_argument if they do
// not belong together, if the result has no signal to fit, or unless 0 < level < 1.

// It assumes only amplitudes >= 0 within the bins, the kernel and the noise.
UNLAPLACE_API Bounds bounds(const Distribution& result, const DistributionOptions& options,
                            double level = 0.95);
UNLAPLACE_API Bounds bounds(const Joint& result, const std::vector<Measurement>& measurements,
                            double level = 0.95);

// It assumes that the L2 norm of exp(-shift t) f(t) is at most `norm`, or the option `nonneg`, or
// both. It also throws if the samples need a larger norm.
UNLAPLACE_API CurveBounds bounds(const Inversion& result, const InvertOptions& options,
                                 std::optional<double> norm = {}, double level = 0.95);

}  // namespace unlaplace
