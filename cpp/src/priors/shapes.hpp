#pragma once

#include "infer/mixture.hpp"
#include "priors/gaussian.hpp"
#include "priors/poles.hpp"

namespace unlaplace::detail {

// The simple shapes that a signed f may be a sum of, with sizes near `height` and times near
// `time_scale`.
class Shapes : public Dictionary {
 public:
  Shapes(const Array& nodes, const RowMatrix& basis, const TimeGrid& grid, Index rank,
         double time_scale, double height);

  void respond(const Atom& atom, Eigen::Ref<Matrix> out) const override;

  // Poles that lie within `merging` of each other, relative to their size, become a repeated one.
  // Those within `lasting` of the imaginary axis are put on it.
  std::vector<Atom> atoms_for(const Poles& poles, double merging, double lasting) const;
  Atom resonance(double frequency, int order) const;  // a repeated pole on that axis
  static bool is_rational(const Mixture& mixture);

  Array values(const Mixture& mixture, const Array& t) const;
  Vector curve(const Mixture& mixture) const;  // the transform at the nodes

 private:
  Array value(const Atom& atom, int column, const Array& t) const;
  Array transform(const Atom& atom, int column) const;
  double beyond_grid(const Array& f) const;

  const Array& nodes_;
  const RowMatrix& basis_;
  const TimeGrid& grid_;
  double time_scale_, height_;
  Vector at_zero_;  // the coordinates of a sample at s = 0
};

}  // namespace unlaplace::detail
