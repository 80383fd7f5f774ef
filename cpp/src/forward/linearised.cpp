#include "forward/forward.hpp"

namespace unlaplace::detail {
namespace {

struct NearTheta : Tabulated {
  NearTheta(std::shared_ptr<const Model> whole, KernelTable table)
      : Tabulated(whole->name, std::move(table), whole->offset), whole(std::move(whole)) {}

  double period() const override { return whole->period(); }
  bool has_pools() const override { return whole->has_pools(); }
  Array remaining(const Array& times) const override { return whole->remaining(times); }

  std::shared_ptr<const Model> whole;
};

}  // namespace

std::shared_ptr<const Model> linearise(const Forward& forward, const Array& theta,
                                       const Array& times, const Array& amplitudes) {
  const Model& model = *forward.model;
  const Array x = view(forward.axis.x), bins = forward.times();
  KernelTable table{model.components_at(theta, bins), bins, model.columns(x), model.layout(x)};
  if (model.limit(x).size()) table.limit = model.components_at(theta, Array::Zero(1));
  const std::vector<Parameter> parameters = model.parameters();
  table.scales.resize(times.size() ? theta.size() : 0);
  for (Index k = 0; k < table.scales.size(); ++k) {
    const double step = difference_step * (table.scales[k] = parameters[k].scale);
    Vector below = theta, above = theta;
    below[k] = std::max(theta[k] - step, parameters[k].lowest);
    above[k] = std::min(theta[k] + step, parameters[k].highest);
    const Matrix change = model.components_at(above, times) - model.components_at(below, times);
    // The least of amplitudes leaves a column, where there is no signal.
    table.columns =
        beside(table.columns, product(change, Array(amplitudes + 1e-12)) / (above[k] - below[k]));
  }
  return std::make_shared<NearTheta>(forward.model, std::move(table));
}

}  // namespace unlaplace::detail
