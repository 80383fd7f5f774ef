#include "distribution/field.hpp"

namespace unlaplace::detail {

States::States(const Forward& forward, Matrix sizes, const Array& constants, const Array& limits,
               double unit)
    : amplitudes(std::move(sizes)),
      scales(constants.size()),
      offsets(constants.size()),
      limits(unit / forward.axis.unit * limits) {
  for (Index i = 0; i < constants.size(); ++i) {
    const auto [scale, offset] = forward.model->read(amplitudes.col(i).sum(), constants[i]);
    amplitudes.col(i) *= unit * scale;
    scales[i] = scale;
    offsets[i] = unit * offset;
  }
}

Array WeightedSum::operator()(const States& all) const {
  const Array sum = weights.size() ? all.sum(weights) : Array::Zero(all.limits.size());
  return limit == 0 ? sum : sum + limit * all.limits;
}

Quantity linear_quantity(const Reported& reported, const LinearForm& form, Interval domain,
                         bool is_shared) {
  Quantity quantity{reported, form, domain, form.below ? 0.0 : 1.0, is_shared};
  quantity.form = form;
  return quantity;
}

Quantities quantities_of(const Forward& forward, Method method) {
  const Array log_tau = view(forward.tau).array().log();
  const auto log_mean = [=](const States& all) {
    return (all.sum(log_tau) / all.total()).exp().eval();
  };
  Quantities all{
      {REPORTED(total), &States::total, {0, INFINITY}, forward.model->is_squared ? 0.5 : 1},
      {REPORTED(log_mean), log_mean, {forward.tau.front(), forward.tau.back()}},
      {REPORTED(offset), &States::offsets, {-INFINITY, INFINITY}, 1}};
  for (Quantity& own : forward.field->quantities(forward, method)) all.push_back(std::move(own));
  if (const auto& theta = forward.model->parameter)
    all.push_back({*theta,
                   &States::thetas,
                   {theta->lowest, theta->highest},
                   0,
                   false,
                   false,
                   theta->to_user});
  return all;
}

}  // namespace unlaplace::detail
