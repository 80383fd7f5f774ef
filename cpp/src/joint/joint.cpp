#include "joint/findings.hpp"
#include "joint/selection.hpp"
#include "joint/stacked.hpp"
#include "support/random.hpp"

#include <cstring>

namespace unlaplace::detail {
namespace {

// The power of the members' excess scatter that their noise is multiplied by.
CORRECTION(disagreement_power, 0.5, 0);

constexpr Code member_refused{"member_refused", "%s is left out: %s"};
constexpr Code members_disagree{"members_disagree",
                                "%s disagree by %.2g times what their noise explains, which widens "
                                "the intervals. Check that the sample stayed the same"};
constexpr Code joint_misfit{"misfit_together",
                            "misfit: together the measurements show more than any distribution can "
                            "fit, which widens the intervals. Look at the residuals in the plot"};

// A misfit is the same in every repeat, so it does not average away.
double shared_noise(const Members& members, const SharedFit& shared, Findings& findings) {
  const double excess = disagreement(members, shared);
  if (const Members given = in_given_order(members); excess > 9) {
    findings.emplace_back(members_disagree,
                          given.size() == 2
                              ? given[0]->input->label + " and " + given[1]->input->label
                              : "the measurements",
                          std::sqrt(excess));
  }
  const auto misfits = std::count_if(members.begin(), members.end(), [](const Member* member) {
    return member->alone.estimate.fitted.misfit;
  });
  return std::pow(std::max(excess, square(double(misfits)) / double(members.size())),
                  disagreement_power);
}

// Gives each state the gain and any free offset of the `first` member, and the limit and any other
// offset of those that tell them best.
void add_own_numbers(BinEstimate& found, const Members& members, const Member& first) {
  States& states = found.states;
  const auto gain_of = [&](const Member& member) {
    return member.part(states.amplitudes.col(0)).gain;
  };
  const Index count = states.offsets.size();
  const auto limited =
      std::find_if(members.begin(), members.end(), [](auto own) { return own->limit.cols(); });
  if (limited != members.end()) {
    const Member& member = **limited;
    const Matrix both = member.regress(states.amplitudes);
    const double ratio =
        std::pow(member.input->tau_ratio, member.setup().presumed.limit_time_power);
    states.limits = (both.row(1).array() / both.row(0).array() / ratio).max(0.0);
  }
  const Distribution& led = leader(members).alone.result;
  states.offsets =
      Random(2).normal(count) * ((led.offset_interval[1] - led.offset_interval[0]) / 3.92);
  states.offsets[0] = 0;
  states.offsets = (states.offsets + led.offset) / gain_of(leader(members));

  // The bins hold a single exponential only nearly, and the first member's gain makes up for that.
  const double gain = gain_of(first) / (first.setup().model->is_squared ? 1 : gain_of(*members[0]));
  Array gains = Array::Constant(count, gain);
  if (&first != members[0]) {
    const Array own = first.regress(states.amplitudes).row(0);
    gains *= own / own[0];
  }
  states.amplitudes = scale_columns(states.amplitudes, gains);
  states.limits *= gains;
  states.offsets *= gain;
  if (first.has_free_offset()) states.offsets = first.offsets(states.amplitudes);
  found.unit *= gain;
}

// The most precise member comes first. It drops those that it cannot link to that one, and leaves
// out the parts.
JointSolution solve_shared(Members& members, const Members& all, const Values& tau,
                           Findings& findings, Executor& executor) {
  Findings earlier = findings;  // without what is found of these members together
  const SharedFit shared(members);
  const Member& first = *in_given_order(members)[0];
  // On a scale that no member's unit changes: a signal and a total of about 1.
  const double size = shared.y.cwiseAbs().maxCoeff();
  double height = 0;
  for (Index k = 0; k < shared.gains.size(); ++k)
    height = std::max(height, members[k]->alone.result.total / shared.gains[k]);
  const Vector y = shared.y / size;
  const double noise = shared_noise(members, shared, findings) / size;
  BinSetup setup(stacked_forward(members, shared, tau, height / size), {});
  Quantities& quantities = setup.quantities;
  quantities.erase(std::remove_if(quantities.begin(), quantities.end(),
                                  [](auto& own) { return !own.is_shared; }),
                   quantities.end());
  const Samples samples(setup.axis, {y.data(), nullptr, nullptr, &noise}, "signal", setup.kept);
  NoiseChoice
      white;  // but a ripple that one member's noise could mimic is still presumed to be noise
  for (const Member* member : members)
    white.finest = std::max(white.finest, member->alone.estimate.fitted.noise.finest);
  BinEstimate found = estimate_auto(prepare(setup, nullptr, samples), samples, {white}, executor);
  found.unit = height;
  found.states.amplitudes *= height;
  if (const Members fixed = with_fixed_gains(members, shared, found, earlier); fixed != members) {
    findings = earlier;
    members = fixed;
    return solve_shared(members, all, tau, findings, executor);
  }
  add_own_numbers(found, members, first);

  Report report;
  if (found.fitted.misfit) findings.emplace_back(joint_misfit);
  JointSolution solution;
  Distribution& result = solution.result;
  Measured measured;
  const Vector estimate = found.states.amplitudes.col(0);
  const double first_gain = first.part(estimate).gain;
  for (const Member* member : members) {
    const double gain = member->part(estimate).gain / first_gain;
    measured.members.push_back({&member->alone.result, gain, member->input->tau_ratio});
  }
  result = finish(setup, found, report, measured);
  if (!first.has_free_offset()) {
    result.offset = first.alone.result.offset;
    result.offset_interval = first.alone.result.offset_interval;
  }
  for (Finding& finding : with_members(std::move(report.findings), all))
    findings.push_back(std::move(finding));
  const Subspace& space = found.problem->space->subspace;
  const Matrix kernel = setup.model->coordinates(space.from_nodes(), space.nodes(), setup.times);
  solution.kernel = to_std(kernel.transpose().reshaped() / (noise * found.unit));
  solution.fit = to_std(space.project(found.fitted.fit).coordinates / noise);
  solution.contents = setup.contents();
  return solution;
}

}  // namespace

Values joint_bins(const Values& ends) {
  return log_bins(view(ends).minCoeff(), view(ends).maxCoeff());
}

JointSolution solve_joint(const std::vector<JointInput>& inputs, const Values& tau,
                          Executor& executor) {
  require(!inputs.empty(), "there are no measurements");
  for (const JointInput& input : inputs) {
    const BinSetup& setup = input.plan->setup();
    require(setup.method == Method::automatic, "a joint result needs the method 'auto'");
    require(!std::strcmp(setup.presumed.spectrum, inputs[0].plan->setup().presumed.spectrum),
            "diffusion and creep share their distributions with no other kernel");
    require(setup.tau.size() == tau.size(), "the measurements must have the same bins");
  }
  const Index count = Index(inputs.size());
  std::vector<std::optional<Member>> solved(count);
  std::vector<std::string> errors(count), refused;
  executor.run(count, INFINITY, [&](Index i) {
    try {
      solved[i].emplace(inputs[i], count, executor);
    } catch (const std::invalid_argument& error) {
      errors[i] = error.what();
    }
    executor.advance();
  });
  if (std::none_of(solved.begin(), solved.end(), [](auto& member) { return member.has_value(); }))
    throw std::invalid_argument(inputs[0].label + ": " + errors[0]);
  Findings findings;
  for (Index i = 0; i < count; ++i) {
    if (solved[i]) continue;
    if (refused.empty()) findings.emplace_back(member_refused, inputs[i].label, errors[i]);
    refused.push_back(inputs[i].label);
  }
  if (refused.size() > 1)
    findings[0].details[1] =
        std::get<std::string>(findings[0].details[1]) +
        ". Nor can these be solved: " + listed({refused.begin() + 1, refused.end()});

  Members members = select_members(solved, findings, executor);
  const auto first = [&] { return in_given_order(members)[0]; };
  JointSolution solution;
  Joint& result = solution.result;
  if (count == 1 && inputs[0].tau_ratio == 1) {
    static_cast<Distribution&>(result) = first()->alone.result;
    result.fit = result.sigma = result.signal = {};
    result.parts = {first()->own_part()};
    solution.contents = first()->input->plan->contents();
  } else {
    Members all;  // one that is left out may show why
    for (const auto& member : solved) {
      if (member) all.push_back(&*member);
    }
    solution = solve_shared(members, all, tau, findings, executor);
    result.warnings = result.warning_codes = {};
    add_warnings(result, findings);
    result.parts.resize(count);
    for (Index i = 0; i < count; ++i) {
      if (solved[i]) result.parts[i] = solved[i]->part(view(result.amplitude));
      result.parts[i].included = false;
      if (!solved[i]) add_warning(result.parts[i], member_refused.name, errors[i]);
    }
    const double gain = result.parts[first()->input - inputs.data()].gain;
    for (const Member* member : members)
      result.parts[member->input - inputs.data()].included = true;
    for (Index i = 0; i < count; ++i)
      result.parts[i].gain =
          std::pow(result.parts[i].gain / gain, inputs[i].plan->setup().model->is_squared ? 2 : 1);
  }
  result.tau = tau;
  result.left_out = {};
  result.method = "auto";
  result.kernel = first()->input->plan->kernel();
  result.noise = first()->alone.result.noise;
  result.noise_model = first()->alone.result.noise_model;
  return solution;
}

}  // namespace unlaplace::detail
