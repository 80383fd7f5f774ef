#include "joint/findings.hpp"

#include <cstring>

namespace unlaplace::detail {
namespace {

// The members that have a code, each with its finding.
using Group = std::vector<std::pair<const Member*, const Finding*>>;

bool same_code(const Finding& a, const Finding& b) {
  return !std::strcmp(a.code->name, b.code->name);
}

// Whether a member that lacks the finding has other samples, and so may have seen what these
// missed.
bool is_answered(const Group& group, const Members& members) {
  const Member& first = *group[0].first;
  auto next = group.begin();
  for (const Member* member : members) {
    if (next != group.end() && next->first == member) {
      ++next;
    } else if (member->setup().axis.x != first.setup().axis.x || member->to_time != first.to_time ||
               member->setup().presumed.window != first.setup().presumed.window) {
      return true;
    }
  }
  return false;
}

// Each member's places are its own.
Finding with_all_places(const Group& group) {
  double count = 0;
  std::vector<std::string> places;
  for (const auto& [member, finding] : group) {
    count += std::get<double>(finding->details[0]);
    places.push_back(std::get<std::string>(finding->details[1]) + " of " + member->input->label);
  }
  return {*group[0].second->code, count, listed(places)};
}

}  // namespace

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t most = 5;
  std::string text = names[0];
  for (std::size_t i = 1; i < std::min(names.size(), most); ++i) text += "; " + names[i];
  return names.size() > most ? text + format(" and %zu more", names.size() - most) : text;
}

Findings with_members(Findings own, const Members& members) {
  std::vector<Group> groups;
  for (const Member* member : members) {
    for (const Finding& finding : member->alone.estimate.report.findings) {
      auto group = std::find_if(groups.begin(), groups.end(), [&](const Group& known) {
        return same_code(*known[0].second, finding);
      });
      (group == groups.end() ? groups.emplace_back() : *group).emplace_back(member, &finding);
    }
  }
  for (const Group& group : groups) {
    const Finding& first = *group[0].second;
    std::vector<std::string> labels;
    for (const auto& entry : group) labels.push_back(entry.first->input->label);
    const auto shared = std::find_if(own.begin(), own.end(),
                                     [&](const Finding& other) { return same_code(other, first); });
    const Subject subject = first.code->subject;
    if (subject == Subject::places && group.size() > 1) {
      own.push_back(with_all_places(group));
    } else if (shared != own.end() && subject == Subject::distribution) {
      shared->whose = listed(labels) + ", and all together";
    } else if (subject != Subject::distribution || !is_answered(group, members)) {
      if (shared != own.end()) own.erase(shared);
      own.push_back(first);
      own.back().whose = listed(labels) + ", when solved alone";
      if (group.size() > 1 && !first.details.empty())
        own.back().whose += " (with the numbers of the first)";
    }
  }
  return own;
}

}  // namespace unlaplace::detail
