#pragma once

#include "bayes/atoms.hpp"
#include "bayes/bayes.hpp"

namespace unlaplace::detail {

// The bins of a distribution, and what the data see of each.
struct Bins {
  Bins(const DataSpace& space, const std::vector<double>& tau, const std::vector<double>& sight,
       double constant);

  Array decay(double log_time) const { return (-std::exp(-log_time) * nodes).max(-200.0).exp(); }

  Array nodes;
  RowMatrix basis;
  double constant;
  Array log_tau, sight, widths;
  Matrix at_nodes;     // exp(-node / tau)
  RowMatrix response;  // coordinates, with the constant
};

// The peaks that a distribution may be a sum of, with amplitudes near `height`.
class Peaks : public Dictionary {
 public:
  Peaks(const Bins& bins, double height);

  void respond(const Atom& atom, Eigen::Ref<Matrix> out) const override;
  double log_prior(const std::vector<Atom>& atoms) const override;

  // Adds the model's amplitude in each bin, and its decay at each node. A line is shared
  // between two bins in `amplitudes`, and lies in the nearer one in `snapped`.
  void render(const Model& model, Eigen::Ref<Vector> amplitudes, Eigen::Ref<Vector> snapped,
              Eigen::Ref<Vector> curve) const;

 private:
  double place(const Atom& atom) const;
  Vector profile(const Atom& atom) const;

  const Bins& bins_;
  double height_;
};

}  // namespace unlaplace::detail
