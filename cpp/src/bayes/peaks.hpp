#pragma once

#include "bayes/atoms.hpp"
#include "reduce/reduced.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::detail {

// The peaks that a distribution may be a sum of.
class Peaks : public Dictionary {
 public:
  explicit Peaks(const Reduced& data);

  void respond(const Atom& atom, Eigen::Ref<Matrix> out) const override;
  double log_prior(const std::vector<Atom>& atoms) const override;

  Draw render(const Mixture& mixture) const;

 private:
  double place(const Atom& atom) const;
  double scale(const Atom& atom) const;
  // The bin below, and how far it is to the next.
  std::pair<Index, double> between_bins(double log_time) const;
  Vector profile(const Atom& atom) const;

  const Reduced& data_;
  const BinGrid& grid_;
  double height_;
};

}  // namespace unlaplace::detail
