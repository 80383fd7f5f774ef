// The members' coordinates, one after another, as the samples of one model.
#pragma once

#include "joint/agreement.hpp"

namespace unlaplace::detail {

// Its axis has a point for each stacked row, and its times are in the shared unit. Its components
// are those of an amplitude of `height`. The members and their fit must outlive it.
Forward stacked_forward(const Members& members, const SharedFit& shared, const Values& tau,
                        double height);

// The member whose field the joint result takes: the one that has most to say.
const Member& leader(const Members& members);

}  // namespace unlaplace::detail
