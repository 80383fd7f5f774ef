#include "joint/stacked.hpp"

namespace unlaplace::detail {
namespace {

struct Stacked : Model {
  Stacked(const Members& members, const SharedFit& shared, double height)
      : Model("joint", false), members(members), shared(shared), height(height) {
    is_exponential = false;
    has_rates = members[0]->setup().model->has_rates;
    duration = 0;
    for (const Member* member : members) {
      const BinSpace& space = *member->alone.estimate.problem->space;
      duration = std::max(duration, space.model->duration * space.setup.axis.x[space.used.back()] /
                                        member->to_time);
    }
  }

  Matrix components(const Array&, const Array& times) const override {
    return shared.stack(
        [&](Index k) { return Matrix(height * shared.gains[k] * members[k]->respond(times)); });
  }
  Layout layout(const Array&) const override { return {}; }
  Matrix span(const Array& nodes, const Array&) const override {
    const Array bins = members[0]->setup().times / members[0]->to_time;
    const Index count = std::max<Index>(bins.size(), 60);
    const Matrix all = components(
        nodes, Array::LinSpaced(count, std::log(bins.minCoeff()), std::log(bins.maxCoeff())).exp());
    return scale_columns(all, (column_norms(all) + 1e-6 * all.norm()).inverse());
  }
  Array visibility(double, const Array& times) const override {
    Array most = 0 * times;
    for (const Member* member : members) {
      const BinEstimate& alone = member->alone.estimate;
      most = most.max(alone.problem->visibility(alone.fitted.noise, alone.expected));
    }
    return most;
  }

  const Members& members;
  const SharedFit& shared;
  double height;
};

// The leader's, but as far as any member sees, and in the shared unit.
Presumptions shared_presumptions(const Members& members, double first_x) {
  const Member& first = leader(members);
  Presumptions presumed = first.setup().presumed;
  presumed.counts = false;
  presumed.window /= first.input->tau_ratio;
  presumed.period = 0;
  presumed.hidden_time = presumed.start = INFINITY;
  for (const Member* member : members) {
    const double hidden = member->alone.estimate.problem->space->hidden_time;
    presumed.hidden_time = std::min(presumed.hidden_time, hidden / member->to_time / first_x);
    presumed.start =
        std::min(presumed.start, member->setup().presumed.start / member->input->tau_ratio);
    presumed.period =
        std::max(presumed.period, member->setup().presumed.period / member->input->tau_ratio);
  }
  return presumed;
}

}  // namespace

const Member& leader(const Members& members) {
  const auto say = [](const Member* member) {
    const Quantities& all = member->setup().quantities;
    return std::pair(
        member->setup().presumed.window / member->input->tau_ratio,
        std::count_if(all.begin(), all.end(), [](const Quantity& own) { return own.is_shared; }));
  };
  return **std::max_element(members.begin(), members.end(),
                            [&](auto a, auto b) { return say(a) < say(b); });
}

Forward stacked_forward(const Members& members, const SharedFit& shared, const Values& tau,
                        double height) {
  Axis axis(to_std(counting(shared.y.size()) + 1), "x");
  axis.unit = 1;
  return {axis,
          tau,
          std::make_shared<Stacked>(members, shared, height),
          leader(members).setup().field,
          {},
          shared_presumptions(members, axis.x[0])};
}

}  // namespace unlaplace::detail
