// Mixtures: sums of a few simple shapes, and their fit.
#pragma once

#include <array>

#include "support/executor.hpp"
#include "support/random.hpp"

namespace unlaplace::detail {

// One shape. Each parameter is standard normal a priori; the first sets its place in time.
struct Atom {
  int kind;
  std::array<double, 3> z;

  bool operator==(const Atom& other) const { return kind == other.kind && z == other.z; }
};

struct Kind {
  int parameters;
  int columns;  // amplitudes, each standard normal a priori
  double log_prior;
  bool searched = true;  // or else it is only ever proposed
};

class Dictionary {
 public:
  virtual ~Dictionary() = default;
  // Writes the atom's coordinates, one column for each of its amplitudes. If `out` has more, they
  // take the derivatives by its parameters.
  virtual void respond(const Atom& atom, Eigen::Ref<Matrix> out) const = 0;
  // Of this choice of kinds.
  virtual double log_prior(const std::vector<Atom>& atoms) const;

  std::vector<Kind> kinds;      // the first is the plain exponential
  bool nonneg = false;          // of the amplitudes
  bool differentiates = false;  // whether `respond` can; its atoms then have one amplitude
};

struct Mixture {
  std::vector<Atom> atoms;
  Vector amplitudes;
  double squared_residual = 0;

  double log_evidence = 0;
  double parameters = 0;  // effectively fitted
  Matrix jacobian = {};
};

// The most probable mixture near `atoms`, and its evidence by Laplace's approximation, which is
// minus infinity if the mixture is of no use.
Mixture fit_mixture(const Dictionary& dictionary, const Vector& y, const std::vector<Atom>& atoms);

// Visits `count` draws from the posterior around `mixture`, by randomise-then-optimise. They have
// only atoms and amplitudes.
void draw_mixtures(const Dictionary& dictionary, const Vector& y, const Mixture& mixture,
                   Antithetic noise, int count, const std::function<void(const Mixture&)>& visit);

struct SearchLimits {
  int atoms;    // in one mixture
  int parents;  // mixtures of each size that are grown further
  int fits;     // tried for each parent
};

// The best mixture found for each combination of kinds, the empty one among them. The `proposals`
// are tried last.
std::vector<Mixture> search_mixtures(const Dictionary& dictionary, const Vector& y,
                                     const SearchLimits& limits, Executor& executor,
                                     const std::vector<std::vector<Atom>>& proposals = {});

}  // namespace unlaplace::detail
