#include "joint/member.hpp"

#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

// The members' coordinates, one after another, as the samples of one model.
struct Stacked : Model {
  Stacked(const Members& members, const SharedFit& shared)
      : Model("joint", false), members(members), shared(shared) {}

  Matrix components(const Array&, const Array& times) const override {
    Matrix all(0, times.size());
    for (std::size_t k = 0; k < members.size(); ++k)
      all = over(all, shared.gains[Index(k)] * members[k]->respond(times));
    return all;
  }
  Matrix columns(const Array&) const override { return shared.columns; }
  bool is_exponential() const override { return false; }
  Layout layout(const Array&) const override { return {}; }
  Matrix span(const Array&, const Array&) const override {
    return scale_columns(shared.kernel,
                         (column_norms(shared.kernel) + 1e-6 * shared.kernel.norm()).inverse());
  }
  std::optional<double> total() const override {
    double most = 0;
    for (std::size_t k = 0; k < members.size(); ++k)
      most = std::max(most, members[k]->alone.result.total / shared.gains[Index(k)]);
    return most;
  }
  Array visibility(double, const Array& times) const override {
    Array most = 0 * times;
    for (const Member* member : members)
      most = most.max(member->alone.problem->visibility(member->alone.fitted.noise));
    return most;
  }
  Array remaining(const Array& times) const override {
    Array least = 1 + 0 * times;
    for (const Member* member : members)
      least = least.min(member->alone.problem->space->remaining.array());
    return least;
  }
  // That of the member which starts earliest, if all have one and it counts times.
  double hidden_time(double) const override {
    double least = INFINITY;
    for (const Member* member : members) {
      const BinSpace& space = *member->alone.problem->space;
      least = std::min(least, !space.model->advice().rates * space.hidden_time *
                                  space.setup.axis.unit / member->input->tau_ratio);
    }
    return least;
  }
  bool has_pools() const override { return members[0]->alone.problem->space->model->has_pools(); }

  const Members& members;
  const SharedFit& shared;
};

const BinSetup& setup_of(const Member& member) { return member.input->plan->setup(); }

// Of the member that sees the longest times, among those that tell a viscosity.
Rheometry shared_rheometry(const Members& members) {
  Rheometry longest;
  for (const Member* member : members) {
    const auto [test, time] = setup_of(*member).rheometry;
    if (time / member->input->tau_ratio > longest.longest)
      longest = {test, time / member->input->tau_ratio};
  }
  return longest;
}

// What each member's own fit had to say of its samples, once for each kind.
void note_members(Notes& notes, const Members& members) {
  constexpr std::size_t kind_length = 8;
  std::vector<std::pair<std::string, std::string>> kinds;  // the labels, and the first message
  for (const Member* member : members) {
    const Notes& own = member->alone.result.warnings;
    for (std::size_t i = 0; i + member->alone.notes.size() < own.size(); ++i) {
      const auto known = std::find_if(kinds.begin(), kinds.end(), [&](const auto& kind) {
        return kind.second.compare(0, kind_length, own[i], 0, kind_length) == 0;
      });
      known == kinds.end() ? void(kinds.emplace_back(member->input->label, own[i]))
                           : void(known->first += "; " + member->input->label);
    }
  }
  for (const auto& [labels, message] : kinds)
    notes.push_back(labels + ", when solved alone: " + message);
}

// The numbers that only some fields publish.
void add_field_numbers(BinEstimate& found, const BinSetup& setup, const Members& members,
                       const SharedFit& shared, Notes& notes) {
  Distribution& result = found.result;
  const Model& model = *setup_of(*members[0]).model;
  if (model.has_lifetimes()) add_lifetimes(result, found.draws, view(setup.tau), INFINITY);
  if (model.is_squared())
    add_cumulants(result, found.draws, view(setup.tau), notes), keep_draws(result, found.draws);
  if (setup.rheometry.test == Rheometry::none) return;
  // The first limit is the first column.
  const auto first = std::find_if(members.begin(), members.end(),
                                  [](const Member* member) { return member->limit.cols(); });
  double limit = 0;
  Array limits = 0 * found.draws.weights;
  if (first != members.end()) {
    const double ratio = (*first)->input->tau_ratio;
    const double scale = found.unit / shared.gains[first - members.begin()] /
                         setup_of(**first).axis.unit *
                         (setup.rheometry.test == Rheometry::creep ? ratio : 1 / ratio);
    limit = scale * found.coefficients[0], limits = scale * found.draws.coefficients.row(0);
  }
  add_viscosity(result, found.draws, view(setup.tau), setup.rheometry, limit, limits, found.unit,
                notes);
}

// Fills in the result but for its parts, and returns the coefficients of the shared fit's columns.
Vector solve_shared(const Members& members, const SharedFit& shared, const Values& tau,
                    double noise, JointSolution& solution, Notes& notes, Executor& executor) {
  const Index rows = shared.y.size();
  Forward forward{Axis(to_std(counting(rows) + 1), "x"),
                  tau,
                  std::make_shared<Stacked>(members, shared),
                  {},
                  shared_rheometry(members)};
  forward.axis.unit = 1;
  const BinSetup setup(std::move(forward), {});
  const Signal signal{shared.y.data(), nullptr, nullptr, &noise};
  const Samples samples(setup.axis, signal, "signal", setup.kept);
  std::vector<BinTrial> trials;
  trials.push_back(fit_trial(prepare(setup, nullptr, samples), samples, {}, executor));
  weigh_trials(trials);
  const BinProblem& problem = *trials[0].problem;
  BinEstimate found = estimate_auto(
      trials,
      {problem.coefficients(problem.reduction.project(samples.values), trials[0].level.used)},
      Closest::plain(trials[0].problem, samples, {}), executor);
  Distribution& result = found.result;
  const Model& first = *setup_of(*members[0]).model;
  result.peaks = find_peaks(result.amplitude, tau, setup_of(*members[0]).moment(), &found.draws);
  result.offset = members[0]->alone.result.offset,
  result.offset_interval = members[0]->alone.result.offset_interval;
  if (trials[0].level.misfit)
    notes.push_back(
        "misfit: together the measurements show more than any distribution can fit, which widens "
        "the intervals. Look at the residuals in the plot");
  note_range(notes, setup.log_tau, view(result.amplitude), {found.remaining}, first.advice());
  add_field_numbers(found, setup, members, shared, notes);
  static_cast<Distribution&>(solution.result) = std::move(result);
  const Vector coefficients = found.unit * found.coefficients;
  solution.kernel = to_std(shared.kernel.transpose().reshaped() / noise);
  solution.fit =
      to_std((found.unit * found.fitted.fit - product(shared.columns, coefficients)) / noise);
  return coefficients;
}

// A misfit is the same in every repeat, so it does not average away.
double shared_noise(const Members& members, const SharedFit& shared, Notes& notes) {
  const double excess = disagreement(members, shared);
  if (excess > 9) {
    const std::string who = members.size() == 2
                                ? members[0]->input->label + " and " + members[1]->input->label
                                : "the measurements";
    notes.push_back(
        format("%s disagree by %.2g times what their noise explains, which widens the intervals. "
               "Check that the sample stayed the same",
               who.c_str(), std::sqrt(excess)));
  }
  const auto misfits = std::count_if(members.begin(), members.end(), [](const Member* member) {
    return member->alone.fitted.misfit;
  });
  return std::sqrt(std::max(excess, square(double(misfits)) / double(members.size())));
}

}  // namespace

Values joint_bins(const Values& ends) {
  return log_bins(view(ends).minCoeff(), view(ends).maxCoeff());
}

JointSolution solve_joint(const std::vector<JointInput>& inputs, const Values& tau,
                          Executor& executor) {
  require(!inputs.empty(), "there are no measurements");
  const auto kind = [](const JointInput& input) {
    const BinSetup& setup = input.plan->setup();
    return std::pair(setup.model->advice().rates, setup.rheometry.test == Rheometry::creep);
  };
  for (const JointInput& input : inputs) {
    require(input.plan->setup().method == Method::automatic,
            "a joint result needs the method 'auto'");
    require(kind(input) == kind(inputs[0]),
            "diffusion and creep share their distributions with no other kernel");
    require(input.plan->tau().size() == tau.size(), "the measurements must have the same bins");
  }
  const Index count = Index(inputs.size());
  std::vector<std::optional<Member>> solved(count);
  std::vector<std::string> errors(count);
  executor.run(count, INFINITY, [&](Index i) {
    try {
      solved[i].emplace(inputs[i], tau, executor);
    } catch (const std::invalid_argument& error) {
      errors[i] = error.what();
    }
  });
  Notes notes;
  Members usable, members;
  for (Index i = 0; i < count; ++i)
    solved[i] ? usable.push_back(&*solved[i])
              : notes.push_back(inputs[i].label + " is left out: " + errors[i]);
  if (usable.empty()) throw std::invalid_argument(inputs[0].label + ": " + errors[0]);
  const std::vector<bool> dissent = dissenters(usable, executor);
  for (std::size_t k = 0; k < usable.size(); ++k) {
    dissent[k] ? notes.push_back(usable[k]->input->label +
                                 " disagrees with the rest, and is left out. Look at it by itself")
               : members.push_back(usable[k]);
  }

  const SharedFit shared(members);
  JointSolution solution;
  const Vector coefficients = solve_shared(
      members, shared, tau, shared_noise(members, shared, notes), solution, notes, executor);
  note_members(notes, members);
  Joint& result = solution.result;
  result.tau = tau, result.warnings = std::move(notes), result.status = "ok",
  result.method = "auto";
  result.kernel = members[0]->input->plan->kernel();
  result.parts.resize(count);
  const Vector amplitudes = view(result.amplitude);
  const double first_gain = members[0]->closest_gain(amplitudes);
  for (Values* values : {&result.amplitude, &result.lower, &result.upper, &solution.fit})
    *values = to_std(first_gain * view(*values));
  result.total *= first_gain, result.total_interval[0] *= first_gain,
      result.total_interval[1] *= first_gain;
  Index next = 0, limits = 0;
  for (Index i = 0; i < count; ++i) {
    if (!solved[i]) continue;
    const Member& member = *solved[i];
    const bool included = next < Index(members.size()) && members[next] == &member;
    const Vector along = product(member.kernel, amplitudes);
    double gain = along.dot(member.y) / along.squaredNorm(), limit = 0;
    if (included) {
      gain = shared.gains[next] *
             (1 + (next ? coefficients[coefficients.size() - Index(members.size()) + next] : 0));
      limit = member.limit.cols() ? coefficients[limits++] : 0, ++next;
    }
    gain *= member.closest_gain(gain * amplitudes);
    result.parts[i] = member.part(gain * amplitudes, limit);
    gain /= first_gain;
    result.parts[i].gain = setup_of(member).model->is_squared() ? square(gain) : gain,
    result.parts[i].included = included;
  }
  const Part& first = result.parts[members[0]->input - inputs.data()];
  result.noise = first.noise, result.noise_model = first.noise_model;
  return solution;
}

}  // namespace unlaplace::detail
