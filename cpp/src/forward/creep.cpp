// Creep compliance: J(t) = J0 + sum of J_k (1 - exp(-t / tau_k)) + t / viscosity.
#include "forward/forward.hpp"

namespace unlaplace::detail {
namespace {

// Steady flow is the limit of ever slower components. A method that weighs no limit gets it as a
// free column.
struct Creep : Model {
  explicit Creep(bool weighed) : Model("creep", true), weighed(weighed) {}

  Matrix components(const Array& x, const Array& times) const override {
    return 1 - decays(x, times).array();
  }
  Matrix columns(const Array& x) const override {
    return weighed ? Model::columns(x) : beside(Model::columns(x), x);
  }
  Vector limit(const Array& x) const override { return weighed ? Vector(x) : Vector(); }
  Reported limit_size() const override {
    return {&Distribution::flow, &Distribution::flow_interval};
  }
  bool rises() const override { return true; }
  // A faster part belongs to the instant compliance.
  double hidden_time(double) const override { return 0; }
  Layout layout(const Array& x) const override {
    return {Recording::sequence, x.max(1e-300).log()};
  }
  std::vector<Suspect> suspects(const Array&, const Array&, bool) const override { return {}; }
  RangeAdvice advice() const override {
    return {"Faster parts count as instant compliance", "Only a longer test can tell it from flow"};
  }

  bool weighed;
};

}  // namespace

Forward creep_forward(const Request& request) {
  Forward forward = exponential_forward(
      request, std::make_shared<Creep>(request.options.method == Method::automatic));
  forward.rheometry = {Rheometry::creep, forward.axis.unit};
  return forward;
}

}  // namespace unlaplace::detail
