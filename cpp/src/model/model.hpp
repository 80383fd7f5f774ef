// The stage Model: what one component of a distribution looks like at the samples. It knows
// nothing of noise or priors. Points x are sorted and end at 1, and `times` are bins in that unit.
#pragma once

#include <memory>
#include <string>
#include <unlaplace/distribution.hpp>

#include "support/linalg.hpp"

namespace unlaplace::detail {

// What the user is told of a fit's components and its constant.
struct Reading {
  double scale;  // from the components' sizes to amplitudes
  double offset;
  double inversion_factor = not_available;
};

// The defaults are those of a sum of exponentials, of which a kernel overrides what differs.
class Model {
 public:
  explicit Model(bool offset) : offset_(offset) {}
  virtual ~Model() = default;

  virtual const char* name() const = 0;
  // A column for each time: the signal of a component of size 1.
  virtual Matrix components(const Array& x, const Array& times) const = 0;
  // The same in other coordinates, to which `map` takes values at x.
  virtual Matrix coordinates(const Matrix& map, const Array& x, const Array& times) const {
    return map * components(x, times);
  }
  // Whether the components are made of exp(-x / time), so that they can be taken at any x.
  virtual bool is_exponential() const { return true; }
  // The largest magnitude of each component, unless that is about 1 wherever it is seen.
  virtual Array heights(const Array& /*times*/) const { return {}; }
  // Where the samples lie in ln x, if errors could last for a stretch of that.
  virtual Array positions(const Array& x) const { return x.max(1e-300).log(); }
  // Columns at `nodes` that span every signal at the samples x, and are about equally likely.
  virtual Matrix span(const Array& nodes, const Array& x) const;
  // Whether a constant is fitted beside the components.
  virtual bool free_constant() const { return offset_; }
  // All columns of either sign that are, that constant first.
  virtual Matrix nuisance(const Array& x) const { return Matrix::Ones(x.size(), free_constant()); }
  // How well samples from `first` on see each bin, from 0 to 1.
  virtual Array visibility(double first, const Array& times) const;
  // The share of each component's change that is still to come at the last sample.
  virtual Array remaining(const Array& times) const { return (-times.inverse()).max(-200.0).exp(); }
  // Turns the user's tau into times in the user's unit, and back.
  virtual Array convert(const Array& tau) const { return tau; }
  // `change` is the sum of the components' sizes.
  virtual Reading read(double /*change*/, double constant) const { return {1, constant}; }
  virtual bool rises() const { return false; }
  // Whether the signal starts below zero, which a record of magnitudes would hide.
  virtual bool may_lose_signs() const { return false; }

 protected:
  bool offset_;
};

// exp(-x / time), with a row for each x.
Matrix decays(const Array& x, const Array& times);

inline double lowest_positive(const Array& x) { return *std::upper_bound(x.begin(), x.end(), 0.0); }

// The shortest decay time that more than the first of these samples can see.
double fastest_resolved(const Array& x);

// Where the bins start by default. A first sample near zero sizes a faster decay too.
inline double fastest_bin(const Array& x) {
  const double resolved = fastest_resolved(x);
  return std::clamp(1.6 * x[0], resolved / 2, resolved);
}

// One file defines each.
std::unique_ptr<Model> decay_model(bool offset);
std::unique_ptr<Model> inversion_model(bool offset);
std::unique_ptr<Model> saturation_model(bool offset);
std::unique_ptr<Model> diffusion_model(bool offset);

std::unique_ptr<Model> make_model(Kernel kernel, bool offset);

}  // namespace unlaplace::detail
