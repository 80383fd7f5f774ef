// Modes beyond the samples pass for the offset: the slowest for a part of the equilibrium modulus,
// and the fastest for a part of the instant compliance. The bins end soon after the samples do, and
// a material's spectrum need not.
#include "fields/rheology/rheology.hpp"

namespace unlaplace::detail {
namespace {

// A spectrum that goes on like tau^-n changes the signal by r = step^-n times as much in each step
// as in the one before. Rubbers and glasses are about the flattest, with n from 0.05 to 0.2.
constexpr double flattest_exponent = 0.05;
constexpr double step = 2;
constexpr double most_hidden = 0.1;  // of the offset, before that is worth a warning

constexpr Code offset_bound{
    "offset_bound",
    "the spectrum may go on beyond the samples, so the %s of %.4g is an upper bound, and its "
    "interval reaches down to %.4g. Measure %s",
    Subject::samples};

}  // namespace

Quantities last_changes(const ConstantShare& share) {
  const WeightedSum last{share(step) - share(1)}, earlier{share(step * step) - share(step)},
      left{share(1)};
  return {linear_quantity({"last_change"}, {last}), linear_quantity({"earlier_change"}, {earlier}),
          linear_quantity({"change_left"}, {left})};
}

void open_offset(const Conclusion& conclusion, const char* name, const char* remedy) {
  Distribution& result = conclusion.result;
  double& lowest = result.offset_interval[0];
  if (!(lowest > 0)) return;
  const Estimate &last = conclusion.number("last_change"),
                 &earlier = conclusion.number("earlier_change"),
                 &left = conclusion.number("change_left");
  const double ratio =
      std::fmin(last.ends[1] / earlier.ends[0], std::pow(step, -flattest_exponent));
  // The geometric series. Only a change that the samples insist on starts it, since noise always
  // allows some.
  const double to_come = last.ends[0] * ratio / (1 - ratio);
  const double hidden = std::clamp(to_come - left.value, 0.0, lowest);
  lowest -= hidden;
  if (hidden > most_hidden * result.offset)
    conclusion.findings.emplace_back(offset_bound, name, result.offset, lowest, remedy);
}

}  // namespace unlaplace::detail
