// Which measurements a joint result includes. Those that are left out are named in the findings.
#pragma once

#include "joint/agreement.hpp"

namespace unlaplace::detail {

Members in_given_order(Members members);

// Those that agree, the most precise first, so that their order does not matter.
Members select_members(const std::vector<std::optional<Member>>& solved, Findings& findings,
                       Executor& executor);

// Those whose gain stays near the one at which the problem was linearised, in the draws too.
Members with_fixed_gains(const Members& members, const SharedFit& shared, const BinEstimate& found,
                         Findings& findings);

}  // namespace unlaplace::detail
