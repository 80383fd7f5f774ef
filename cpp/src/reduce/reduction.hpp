// Takes samples with any noise to a few dozen coordinates whose noise is white.
#pragma once

#include "reduce/subspace.hpp"
#include "reduce/whitener.hpp"

namespace unlaplace::detail {

// The QR factors of the whitened directions. R is triangular, so the coordinates keep the
// subspace's order: the constant first, and then ever weaker ones.
class Reduction {
 public:
  // The subspace must outlive this.
  Reduction(const Subspace& space, Whitener whitener);

  const Subspace& space() const { return space_; }
  const Whitener& whitener() const { return whitener_; }
  Index rank() const { return strength_.size(); }  // the coordinates after the constant's
  double samples() const { return double(space_.x().size() - space_.constants()); }
  // As for the subspace, and on its scale.
  const Array& strength() const { return strength_; }

  Projection project(const Vector& samples) const;
  // From the subspace's coordinates to these.
  Matrix respond(const Matrix& coordinates) const {
    return blocks_.empty() ? coordinates : product(r_, coordinates);
  }

  // What the density of the whitened samples gains as that of the samples, given any constant.
  double log_jacobian() const;

  // The standard deviation of the whitened noise, by marginal likelihood. A signal's coordinates
  // fall with their strength and the noise's do not, so this needs no fit, and no flat stretch.
  double white_level(const Projection& data) const;
  // The squared residual of the likeliest of those signals, which may be any sum of decays of
  // either sign, and its degrees of freedom.
  std::pair<double, double> free_residual(const Projection& data) const;

 private:
  Array log_variances(const Projection& data) const;
  Array log_weights(const Array& log_variances) const;

  const Subspace& space_;
  Whitener whitener_;
  std::vector<Matrix> blocks_;  // the Q of each block of samples, stacked under the R so far
  Matrix r_;
  Array strength_;
  Matrix precisions_;  // of the coordinates, with a row for each prior that `white_level` weighs
  Array log_determinants_;
};

}  // namespace unlaplace::detail
