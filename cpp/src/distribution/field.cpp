#include "distribution/field.hpp"

#include "distribution/parameter.hpp"

namespace unlaplace::detail {
namespace {

constexpr Code missing_offset{"misfit_offset",
                              MISFIT "It looks like an offset: fit one with `offset=True`"};
constexpr Code flattened{"misfit_flat_top", MISFIT
                         "The top is too flat, as if it were clipped or not exponential: lower the "
                         "gain, or leave the start out with `skip`"};
constexpr Code late_start{
    "misfit_late_start", MISFIT
    "It looks like a part that is too fast for the bins. If the clock started long before the "
    "signal, subtract the signal's start from the axis, or for a decay give it as `origin`. "
    "Otherwise fit earlier samples, or give a `tau` that reaches lower"};

}  // namespace

const Estimate& Conclusion::number(std::string_view name) const {
  std::size_t k = 0;
  while (setup.quantities.at(common_quantities + k).name != name) ++k;
  return numbers[k];
}

std::vector<Suspect> late_starts(const Model& model, const Array& x) {
  const Array age = x - x[0];
  const double fastest = 4 * age[x.size() - 1] / double(x.size()),
               slowest = std::min(x[0] / 3, age[x.size() - 1]);
  std::vector<Suspect> all;
  if (!model.is_exponential || model.has_rates || !(fastest < slowest)) return all;
  for (double time : log_grid(fastest, slowest, 0.5))
    all.push_back({(model.rises ? -1 : 1) * (-age / time).max(-200.0).exp(), &late_start, nullptr});
  return all;
}

Stretch flat_top(const Vector& y) {
  const double top = y.maxCoeff();
  Index first = 0, end = y.size();
  while (y[first] < top) ++first;
  while (y[end - 1] < top) --end;
  const Index length = end - first, ties = (y.array() == top).count();
  if (ties < 3 || 2 * ties < length || end + length + 8 > y.size()) return {};
  const double fall = top - y[end + length], early = top - y[end + length / 4 + 1];
  return fall > 0.04 * top && early > fall / 8 ? Stretch{first, end} : Stretch();
}

Stretch Field::clipped(const Model& model, const Vector& values) const {
  return {0, model.is_exponential && !model.rises ? flat_top(values).end : 0};
}

BinEstimate Field::estimate(const Task& task) const {
  const Model& model = *task.setup.model;
  Samples& samples = task.samples;
  if (model.parameter) return estimate_parameter(task, Pilot(task));
  if (model.is_exponential) {
    if (const auto objection = against_model(model, samples.values, samples.unit))
      throw Refusal("kernel", *objection);
  }
  return estimate_linear(task.recent.get(samples), samples, task.signal, task.executor);
}

std::vector<Suspect> Field::suspects(const Forward& forward, const Array& x,
                                     const Array& fit) const {
  const Model& model = *forward.model;
  std::vector<Suspect> all;
  if (!model.has_constant) all.push_back({1 + 0 * x, &missing_offset, &missing_offset});
  all.push_back({x, &sloping_background, &sloping_background});
  if (model.is_exponential && !model.rises && fit[x.size() - 1] < 0.5 * fit[0]) {
    for (double power : {3, 8})
      all.push_back({(fit / fit[0]).max(0.0).pow(power), nullptr, &flattened, 8});
  }
  for (Suspect& late : late_starts(model, x)) all.push_back(std::move(late));
  return all;
}

}  // namespace unlaplace::detail
