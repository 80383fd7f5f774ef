#include "model/model.hpp"

namespace unlaplace::detail {
namespace {

// total - change * E: the plateau is the free constant, and the factor is change / total.
struct InversionRecovery : Model {
  using Model::Model;
  const char* name() const override { return "inversion"; }
  Matrix components(const Array& x, const Array& times) const override { return -decays(x, times); }
  bool free_constant() const override { return true; }
  bool rises() const override { return true; }
  bool may_lose_signs() const override { return true; }

  Reading read(double change, double constant) const override {
    // An offset and an imperfect inversion cannot be told apart, so an offset presumes a factor
    // of 2.
    const double total = offset_ ? change / 2 : std::max(constant, 0.0);
    const bool found = total > 0 && change > 0;
    return {found ? total / change : 0, offset_ ? constant - total : 0,
            found ? change / total : not_available};
  }
};

}  // namespace

std::unique_ptr<Model> inversion_model(bool offset) {
  return std::make_unique<InversionRecovery>(offset);
}

}  // namespace unlaplace::detail
