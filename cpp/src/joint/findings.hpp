// What a joint result says of its members.
#pragma once

#include "joint/member.hpp"

namespace unlaplace::detail {

// A few of these, and how many more there are.
std::string listed(const std::vector<std::string>& names);

// Adds what the members found alone to the result's `own` findings, once for each code, and names
// them.
Findings with_members(Findings own, const Members& members);

}  // namespace unlaplace::detail
