// The method "auto" for a signed f. docs/model.md describes it.
#pragma once

#include "priors/shapes.hpp"
#include "reduce/reduced.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::detail {

struct SignedFit {
  SignedPosterior posterior;
  FitQuality average;
  Values impulse_times = {}, impulse_weights = {};  // which the curves include, and f does not

  FitQuality quality() const { return average; }
};

class SignedAuto {
 public:
  SignedAuto(TransformSpace space, const Array& t, bool nonneg);

  // `y` may stop short of the last coordinates.
  SignedFit solve(const Vector& y, bool impulses, Executor& executor) const;

 private:
  // Also gives the time of an impulse, if the best sums of shapes seem to hold one.
  SignedFit solve_smooth(const Vector& y, std::optional<double>& suspect, Executor& executor) const;
  PoleLadder propose_poles(const Vector& y, const FamilyPosterior& family,
                           Executor& executor) const;
  std::pair<double, double> scales(const FamilyPosterior& family) const;
  Array blind_variance(double height) const;
  SignedPosterior::Component summarise(const Shapes& shapes, const Vector& y,
                                       const Mixture& mixture, double weight,
                                       Executor& executor) const;

  TransformSpace space_;
  bool nonneg_;
  Array t_, log_t_;
  TimeGrid coarse_, fine_;
  Array visibility_;  // how strongly the samples at s > 0 see f, per unit of ln t
};

}  // namespace unlaplace::detail
