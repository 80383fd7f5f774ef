// The method "auto" for a signed f. docs/model.md describes it.
#pragma once

#include "priors/shapes.hpp"
#include "reduce/reduced.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::detail {

struct SignedFit {
  SignedPosterior posterior;
  FitQuality average;

  FitQuality quality() const { return average; }
};

class SignedAuto {
 public:
  SignedAuto(TransformSpace space, const Array& t, bool nonneg);

  // `y` may stop short of the last coordinates.
  SignedFit solve(const Vector& y, Executor& executor) const;

 private:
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
