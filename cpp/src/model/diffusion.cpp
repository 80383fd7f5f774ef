#include "model/model.hpp"

namespace unlaplace::detail {
namespace {

// A decay whose bins are rates.
struct Diffusion : Model {
  using Model::Model;
  const char* name() const override { return "diffusion"; }
  Matrix components(const Array& x, const Array& times) const override { return decays(x, times); }
  Array convert(const Array& tau) const override { return tau.inverse(); }
};

}  // namespace

std::unique_ptr<Model> diffusion_model(bool offset) { return std::make_unique<Diffusion>(offset); }

}  // namespace unlaplace::detail
