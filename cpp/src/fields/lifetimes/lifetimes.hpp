// What decays after an origin and decays under a response have in common.
#pragma once

#include "distribution/field.hpp"
#include "fields/factory.hpp"
#include "fields/lifetimes/counts.hpp"
#include "forward/tabulated.hpp"

namespace unlaplace::detail {

class Lifetimes : public Field {
 public:
  // `period` is infinite if none is given.
  static Presumptions presumptions(double period);

  Stretch clipped(const Model& model, const Vector& values) const override;
  Expectations expect(const SharedBinProblem& stated, const Samples& samples,
                      const NoiseChoice& noise) const override;
  std::vector<Suspect> suspects(const Forward& forward, const Array& x,
                                const Array& fit) const override;
  Quantities quantities(const Forward& forward, Method method) const override;
  void conclude(const Conclusion& conclusion) const override;
};

}  // namespace unlaplace::detail
