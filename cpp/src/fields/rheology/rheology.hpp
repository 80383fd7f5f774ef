// What the three tests have in common: a zero-shear viscosity.
#pragma once

#include "distribution/field.hpp"
#include "fields/factory.hpp"

namespace unlaplace::detail {

// How much of each bin's amplitude passes for a constant, in samples that end this many times
// sooner than the real ones. Creep has it the other way round: they start so much later.
using ConstantShare = std::function<Array(double sooner)>;
// What the signal changes by over its last step in ln t, and over the one before; and what the fit
// has left to change after that.
Quantities last_changes(const ConstantShare& share);
// Lowers the start of the offset's interval by what the signal may change by beyond the samples.
// The field must have those three quantities.
void open_offset(const Conclusion& conclusion, const char* name, const char* remedy);

// For a modulus, the viscosity is the sum of amplitude times tau, plus that of any dashpot. Short
// of the terminal zone, only what the samples have seen of it is reported.
class Rheology : public Field {
 public:
  Quantities quantities(const Forward& forward, Method method) const override;
  void conclude(const Conclusion& conclusion) const override;

 protected:
  // The share of each mode's viscosity that shows within this many of its relaxation times. For
  // G(t) that is the integral so far.
  virtual Array seen(const Array& elapsed) const { return -(-elapsed).expm1(); }
  // The viscosity that the samples show with no model, which a lower bound must not exceed.
  struct Shown {
    double value = INFINITY, deviation = 0;
    bool refutes_fit = false;
  };
  virtual Shown shown(const Conclusion& conclusion) const;
  // The members of a joint result were each held to their own samples.
  static Shown shown_by_members(const Measured& measured);
  virtual const char* remedy() const { return "for longer"; }

  // Whether the whole and what the samples have seen of it are too far apart to trust the former.
  static bool is_short(const Estimate& whole, const Estimate& seen);
  // Its interval loses its upper end if it `is_bound`.
  static void report_viscosity(Distribution& result, Estimate viscosity, bool is_bound);
  void note_bound(const Conclusion& conclusion) const;
};

}  // namespace unlaplace::detail
