// Families of Gaussian priors for a signed f. A member is chosen by a few numbers, each standard
// normal a priori.
#pragma once

#include "priors/timegrid.hpp"

namespace unlaplace::detail {

// On the first points of a grid, beyond which f is zero.
struct Process {
  Array envelope;
  Matrix correlation;
};

struct Family {
  Process (*member)(const TimeGrid& grid, double lowest, const Vector& z);
  int traits;             // the length of z
  int rounds, per_round;  // of importance sampling
  double log_prior;
};

// An envelope times a stationary process, in a clock between t and ln t.
extern const Family warped_processes;
// Sums of very many decays of either sign. They are analytic, so they carry on smoothly to t = 0.
extern const Family sums_of_decays;

}  // namespace unlaplace::detail
