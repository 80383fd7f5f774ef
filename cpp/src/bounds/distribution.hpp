// The bounds of a distribution's numbers, of its mollified curve and of its peaks.
#pragma once

#include <map>

#include "bounds/curve.hpp"
#include "bounds/nonnegative.hpp"
#include "bounds/observed.hpp"

namespace unlaplace::detail {

// The unknowns are the sizes at the points of a fine grid, and then those of `Observed::others`.
class BoundedDistribution : public BoundedCurve {
 public:
  BoundedDistribution(const Observed& observed, const Distribution& result, double level);

  Mollified band(double width, const Values& x) const override;
  // These are as in `Bounds`.
  Interval total() const;
  Interval log_mean() const;
  Interval fraction(double below) const;
  Interval mean(const Values& values) const;
  Interval number(const std::string& name) const;
  ProvenPeaks peaks() const;

  bool misfits() const { return set_.misfits(); }
  bool has_unseen() const { return set_.has_zero_column(); }

 private:
  friend class PeakProof;

  // A field's number, with a weight for each unknown.
  struct Number {
    Bracket above;
    std::optional<Bracket> below;
    bool is_reciprocal;
    // If the result has only a lower bound, as where the samples stop short, the bounds claim no
    // more.
    std::optional<double> lower_bound;
  };

  void add_numbers(const Observed& observed, const Distribution& result);
  // With zeros for the other unknowns.
  Array padded(const Array& at_points) const;
  // Likewise, of a smooth function.
  Bracket smooth(const Array& at_points) const;
  Array gaussian(double x, double width) const {
    return mollifier(decades_ - std::log10(x), width);
  }
  Interval scaled(const Interval& sizes) const;

  Array tau_, estimate_;  // by bin
  FineGrid grid_;
  Array decades_;  // log10 of its points
  NonNegativeSet set_;
  Bracket ones_;
  Bracket total_;         // the weights that give it
  Interval scale_{1, 1};  // from the sizes to amplitudes
  std::map<std::string, Number> numbers_;
};

}  // namespace unlaplace::detail
