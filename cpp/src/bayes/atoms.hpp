// Mixtures: sums of a few simple shapes, and their fit.
#pragma once

#include <array>

#include "support/linalg.hpp"

namespace unlaplace::detail {

// One shape. Each parameter is standard normal a priori; the first sets its place in time.
struct Atom {
  int kind;
  std::array<double, 3> z;
};

struct Kind {
  int parameters;
  int columns;  // amplitudes, each standard normal a priori
  double log_prior;
};

class Dictionary {
 public:
  virtual ~Dictionary() = default;
  // Writes the atom's coordinates, one column for each of its amplitudes.
  virtual void respond(const Atom& atom, Eigen::Ref<Matrix> out) const = 0;
  // Of this choice of kinds.
  virtual double log_prior(const std::vector<Atom>& atoms) const;

  std::vector<Kind> kinds;  // the first is the plain exponential
  bool nonneg = false;      // of the amplitudes
  double width_correlation =
      0;  // the prior correlation between the second parameters of any two atoms
};

struct Mixture {
  std::vector<Atom> atoms;
  Vector amplitudes;
  double squared_residual = 0;
  double cost = 0;  // with the prior's share
  double log_evidence = 0;
  double parameters = 0;  // effectively fitted
  Matrix jacobian;
};

// The most probable mixture near `atoms`, and its evidence by Laplace's approximation, which is
// minus infinity if the mixture is of no use.
Mixture fit_mixture(const Dictionary& dictionary, const Vector& y, std::vector<Atom> atoms);

// How many standard normal numbers `draw_mixture` takes.
inline Index draw_size(const Mixture& mixture) {
  return mixture.jacobian.rows() + mixture.jacobian.cols();
}

// A draw from the posterior around `mixture`: the fit to data and prior means perturbed by `noise`.
// Unlike a Gaussian draw, it follows the curved valleys that these posteriors lie in.
Mixture draw_mixture(const Dictionary& dictionary, const Vector& y, const Mixture& mixture,
                     const Vector& noise);

}  // namespace unlaplace::detail
