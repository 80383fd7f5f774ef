#pragma once

#include <unlaplace/harmonic.hpp>

#include "support/findings.hpp"

namespace unlaplace::detail {

// What a method knows about its own problem before the first solve.
struct Discrepancy {
  double delta;         // expected norm of the noise
  double samples;       // how many samples share it
  double first_beta;    // a guess at the answer
  double lowest_beta;   // below this the solution is mostly amplified noise
  double overfit = 10;  // about how many components of the noise it fits there
};

// Morozov's rule as a dialogue: ask for `next()`, solve there, `report` the residual.
//
// It ends on the first point of beta0 q^k with a residual of at most tau delta, as a walk down
// the lattice would if the residual is monotone. It interpolates, but never gives up the worst
// case of bisection: 12 solves for up to 4,095 lattice points. If even the lowest beta fails, the
// noise exceeds delta, and the search goes on with a bound just above the residual there.
class MorozovSearch {
 public:
  MorozovSearch(const Morozov& rule, const Discrepancy& discrepancy);

  std::optional<double> next();
  void report(double residual);

  // The best beta so far, which is the answer once `next()` gives nothing.
  double beta() const { return beta_at(passing_); }
  bool bound_met() const { return bound_met_; }

 private:
  struct Probe {
    Index k;
    double residual;
  };

  double beta_at(Index k) const;
  double index_of(double beta) const;
  double predict();
  void narrow(const Probe& probe);

  Morozov rule_;
  Discrepancy discrepancy_;
  double bound_;
  bool bound_met_ = true;
  Index last_, failing_ = -1, passing_, pending_ = 0;
  int solves_left_;
  std::vector<Probe> probes_;
};

// What to tell the user about a search that ended on its upper bound, or did not meet `bound`.
Finding morozov_finding(double beta, double residual, double bound, bool met);

}  // namespace unlaplace::detail
