#pragma once

#include "infer/mixture.hpp"
#include "reduce/reduced.hpp"
#include "summary/posterior.hpp"
#include "support/strips.hpp"

namespace unlaplace::detail {

// The peaks that a distribution may be a sum of.
class Peaks : public Dictionary {
 public:
  explicit Peaks(const Reduced& data);

  void respond(const Atom& atom, Eigen::Ref<Matrix> out) const override;
  double log_prior(const std::vector<Atom>& atoms) const override;

  // With the hidden line as well, or instead of the fastest. No search adds it.
  static std::vector<Atom> with_hidden(std::vector<Atom> atoms, bool instead);

  Draw render(const Mixture& mixture) const;

 private:
  struct Place;

  Place place(const Atom& atom) const;
  Index bins_up_to(double log_time) const;
  std::pair<Index, Index> profile(const Atom& atom, const Place& at, Strips& shape) const;
  double beyond_scale(const Atom& atom) const;
  Strips& scratch() const;

  const Reduced& data_;
  const BinGrid& grid_;
  double height_;
  Strips bins_;
  Array log_tau_, widths_;  // padded as bins_ is
};

}  // namespace unlaplace::detail
