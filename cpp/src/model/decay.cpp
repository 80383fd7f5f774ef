#include "model/model.hpp"

namespace unlaplace::detail {
namespace {

struct Decay : Model {
  using Model::Model;
  const char* name() const override { return "decay"; }
  Matrix components(const Array& x, const Array& times) const override { return decays(x, times); }
};

}  // namespace

std::unique_ptr<Model> decay_model(bool offset) { return std::make_unique<Decay>(offset); }

}  // namespace unlaplace::detail
