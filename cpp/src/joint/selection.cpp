#include "joint/selection.hpp"

#include "joint/findings.hpp"

namespace unlaplace::detail {
namespace {

constexpr Code member_dissents{"member_dissents",
                               "%s disagrees with the rest, and is left out. Look at it by itself"};
constexpr Code member_unlinked{
    "member_unlinked",
    "%s shares too little signal with the rest to fix its gain, and is left out. If all are on one "
    "scale, put their samples into one signal"};

void note_left_out(const Code& code, const Members& before, const Members& after,
                   Findings& findings) {
  std::vector<std::string> labels;
  for (const Member* member : in_given_order(before)) {
    if (std::find(after.begin(), after.end(), member) == after.end())
      labels.push_back(member->input->label);
  }
  if (!labels.empty())
    findings.emplace_back(code, (labels.size() > 1 ? "each of " : "") + listed(labels));
}

}  // namespace

Members in_given_order(Members members) {
  std::sort(members.begin(), members.end(), [](auto a, auto b) { return a->input < b->input; });
  return members;
}

Members select_members(const std::vector<std::optional<Member>>& solved, Findings& findings,
                       Executor& executor) {
  Members usable, members;
  for (const auto& member : solved) {
    if (member) usable.push_back(&*member);
  }
  std::stable_sort(usable.begin(), usable.end(),
                   [](auto a, auto b) { return a->y.norm() > b->y.norm(); });
  const std::vector<bool> dissent = dissenters(usable, executor);
  for (std::size_t k = 0; k < usable.size(); ++k) {
    if (!dissent[k]) members.push_back(usable[k]);
  }
  note_left_out(member_dissents, usable, members, findings);
  return members;
}

Members with_fixed_gains(const Members& members, const SharedFit& shared, const BinEstimate& found,
                         Findings& findings) {
  constexpr double widest_ratio = 4;
  Members fixed{members[0]};
  for (std::size_t k = 1; k < members.size(); ++k) {
    const Array gains = members[k]->regress(found.states.amplitudes).row(0);
    const auto [low, high] = interval(gains.tail(gains.size() - 1), found.draws.weights, gains[0]);
    if (std::max(high, shared.gains[k]) < widest_ratio * std::min(low, shared.gains[k]))
      fixed.push_back(members[k]);
  }
  note_left_out(member_unlinked, members, fixed, findings);
  return fixed;
}

}  // namespace unlaplace::detail
