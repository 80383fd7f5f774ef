#include "forward/model.hpp"

namespace unlaplace::detail {
namespace {

// total - change * E: the plateau is the free constant, and the factor is change / total. That is
// linear in the two, so the factor needs no theta.
struct InversionRecovery : Model {
  using Model::Model;
  Matrix components(const Array& x, const Array& times) const override { return -decays(x, times); }
  bool free_constant() const override { return true; }
  bool rises() const override { return true; }
  bool may_lose_signs() const override { return true; }

  Reading read(double change, double constant) const override {
    // An offset and an imperfect inversion cannot be told apart, so an offset presumes a factor
    // of 2.
    const double total = offset ? change / 2 : std::max(constant, 0.0);
    const bool found = total > 0 && change > 0;
    return {found ? total / change : 0, offset ? constant - total : 0,
            found ? change / total : not_available};
  }
};

struct SaturationRecovery : Model {
  using Model::Model;
  Matrix components(const Array& x, const Array& times) const override {
    return 1 - decays(x, times).array();
  }
  bool rises() const override { return true; }
};

// A decay whose bins are rates.
struct Diffusion : Model {
  using Model::Model;
  Array convert(const Array& tau) const override { return tau.inverse(); }
};

// g2 - 1 = g1^2. Its baseline lies outside the square: see correlogram.hpp.
struct LightScattering : Model {
  using Model::Model;
  bool free_constant() const override { return false; }
  bool is_squared() const override { return true; }
};

}  // namespace

std::unique_ptr<Model> exponential_model(Kernel kernel, bool offset) {
  switch (kernel) {
    case Kernel::decay:
      return std::make_unique<Model>("decay", offset);
    case Kernel::inversion:
      return std::make_unique<InversionRecovery>("inversion", offset);
    case Kernel::saturation:
      return std::make_unique<SaturationRecovery>("saturation", offset);
    case Kernel::diffusion:
      return std::make_unique<Diffusion>("diffusion", offset);
    case Kernel::dls:
      return std::make_unique<LightScattering>("dls", offset);
    default:
      throw std::invalid_argument("there is no such kernel");
  }
}

Matrix decays(const Array& x, const Array& times) {
  Matrix columns(x.size(), times.size());
  // The floor keeps denormal numbers, which are slow, out of every later product.
  for (Index j = 0; j < times.size(); ++j) columns.col(j) = (-x / times[j]).max(-200.0).exp();
  return columns;
}

double fastest_resolved(const Array& x) {
  return std::max(x[0] / 2, 0.8 * (*std::upper_bound(x.begin(), x.end(), x[0]) - x[0]));
}

double fastest_bin(const Array& x, bool correlator) {
  const double resolved = fastest_resolved(x),
               usual = std::clamp(1.6 * x[0], resolved / 2, resolved);
  // The first of a correlator's many decades shows its detector.
  return correlator && usual < 1e-4 ? 12 * usual : usual;
}

Matrix Model::components(const Array& x, const Array& times) const { return decays(x, times); }

Matrix Model::span(const Array& nodes, const Array& x) const {
  const Array rates = log_grid(0.01 / x[x.size() - 1], 40 / lowest_positive(x), 0.15);
  return beside(Vector::Ones(nodes.size()), decays(nodes - x[0], rates.inverse()));
}

Array Model::visibility(double first, const Array& times) const {
  const Array seen = (0.5 - first / times).min(0.0).exp();
  // A decay that outlasts the samples looks like the constant.
  return free_constant() || rises() ? Array(seen.min(-4 * (-times.inverse()).expm1())) : seen;
}

}  // namespace unlaplace::detail
