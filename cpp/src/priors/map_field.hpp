// Maps of any smooth shape: a function of a stationary Gaussian field.
#pragma once

#include "priors/map.hpp"

namespace unlaplace::detail {

struct FieldPrior {
  // Correlation lengths in ln tau, along and across a line at `angle` to the first axis.
  double along, across, angle;
  // With u = mean + spread * the standard field, the density is knee * softplus(u), per unit of
  // area in ln tau. If `capped` it is knee * logistic(u), which has flat tops.
  double knee, mean, spread;
  bool capped;
  double log_prior = 0;
};

class MapField : public Surface {
 public:
  MapField(const Sides& sides, const FieldPrior& prior);

  // Parameters at which every bin holds a little, and so can be moved by the data.
  Vector flat() const;

  Index size() const override { return Index(waves_.size()) + 1; }
  Matrix amplitudes(const Vector& z) const override;
  Matrix derivatives(const Vector& z, const MapSpace& space, const Responses&) const override;
  double log_prior(const Vector&) const override { return prior_.log_prior; }

 private:
  // A plane wave is a sum of two products of a column of each basis.
  struct Product {
    Index first, second;
    double weight;
  };

  Eigen::ArrayXXd field(const Vector& z) const;
  Eigen::ArrayXXd scale(const Vector& z) const;

  FieldPrior prior_;
  std::array<Matrix, 2> bases_;  // by bin: 1, and then a cosine and a sine of each frequency
  std::vector<std::array<Product, 2>> waves_;
  Matrix areas_;  // of the bins, less where they are hardly seen
};

}  // namespace unlaplace::detail
