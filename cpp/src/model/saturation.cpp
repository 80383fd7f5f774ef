#include "model/model.hpp"

namespace unlaplace::detail {
namespace {

struct SaturationRecovery : Model {
  using Model::Model;
  const char* name() const override { return "saturation"; }
  Matrix components(const Array& x, const Array& times) const override {
    return 1 - decays(x, times).array();
  }
  bool rises() const override { return true; }
};

}  // namespace

std::unique_ptr<Model> saturation_model(bool offset) {
  return std::make_unique<SaturationRecovery>(offset);
}

}  // namespace unlaplace::detail
