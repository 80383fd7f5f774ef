// The extended phase graph (Hennig 1988) of one component, in a time that is linear in the number
// of echoes. Following the graph itself would take a time that grows with its square.
//
// Each function gives echoes 0 to `last`, of which echo 0 is the excited magnetisation, 1. Between
// two echoes it relaxes by k1 = exp(-spacing / T1) along z, and by k2 = exp(-spacing / T2) across.
#pragma once

#include "support/dense.hpp"

namespace unlaplace::detail {

// All refocusing pulses turn by the angle that has this cosine.
Array echo_train(Index last, double k1, double k2, double cosine);

// The first refocusing pulse turns by one angle, and all later ones by another, in radians.
Array lowered_echo_train(Index last, double k1, double k2, double first, double later);

}  // namespace unlaplace::detail
