// The forward model: y = h(K(theta) a + N c) + noise.
//
// K has a column for each bin, the components. Its parameters theta enter nonlinearly. N holds
// columns whose coefficients c, of either sign, are fitted beside the amplitudes a. The link h is
// the identity or the square. A model knows nothing of priors. Its points x are sorted and end at
// 1, and `times` are bins in that unit.
#pragma once

#include <unlaplace/distribution.hpp>

#include "support/dense.hpp"

namespace unlaplace::detail {

// What the user is told of a fit's components and its constant.
struct Reading {
  double scale;  // from the components' sizes to amplitudes
  double offset;
  double inversion_factor = not_available;
};

// Samples are taken one after another, perhaps as a train of echoes or as a sweep of frequencies,
// or else counted all at once.
enum class Recording { echoes, sequence, sweep, histogram };

// How samples were taken, as far as their noise depends on it.
struct Layout {
  Recording recording = Recording::sequence;
  Array log_x = {};     // if errors could last for a stretch of that
  Array data_set = {};  // of each sample, if several are stacked
};

// Where a result has a number, and its interval.
struct Reported {
  double Distribution::* value = nullptr;
  Interval Distribution::* interval = nullptr;
};

// One entry of theta.
struct Parameter : Reported {
  double scale;  // the change in it that makes the signal look quite different
  double lowest = -INFINITY, highest = INFINITY;
  // To the number that is reported, and back.
  double (*to_user)(double) = [](double same) { return same; };
  double (*from_user)(double) = [](double same) { return same; };
};

// A term that the model lacks and an instrument may add, with what to tell the user if it shows.
struct Suspect {
  Vector column;
  const char *if_positive, *if_negative;  // null for a sign that it cannot have
  double odds = 1;                        // a priori, against an offset
};

// What to try if a distribution reaches the fast or the slow end of its bins.
struct RangeAdvice {
  const char *fast, *slow;
  bool rates = false;  // whether the bins start with the slowest
};

// The defaults are those of a sum of exponentials, of which a kernel overrides what differs. Where
// a signal `y` is given, it has a value for each sorted sample, and NaN for those not to be used.
class Model {
 public:
  Model(const char* name, bool offset) : name(name), offset(offset) {}
  virtual ~Model() = default;

  // K: the signal of a component of size 1, at each time.
  virtual Matrix components(const Array& x, const Array& times) const;
  // Their sum with these sizes, in little memory.
  Array signal(const Array& x, const Array& times, const Vector& sizes) const;
  // K in other coordinates, to which `map` takes values at x.
  virtual Matrix coordinates(const Matrix& map, const Array& x, const Array& times) const {
    return product(map, components(x, times));
  }
  // N. A free constant comes first.
  virtual Matrix columns(const Array& x) const { return Matrix::Ones(x.size(), free_constant()); }
  // The shape that components tend to beyond one end of the bins, if it is a term of its own:
  // scattered light, a dashpot or steady flow. It may be absent, is never negative, and is no part
  // of the distribution. `components_at` gives it for a time of 0.
  virtual Vector limit(const Array& /*x*/) const { return {}; }
  // Where its size is reported, per unit of the user's axis, if it is reported as it is.
  virtual Reported limit_size() const { return {}; }
  // Where the last columns are derivatives by theta: the `scale` of each.
  virtual Array scales() const { return {}; }
  virtual bool free_constant() const { return offset; }
  virtual bool is_squared() const { return false; }
  // Whether the samples may be magnitudes, which noise lifts above the signal.
  virtual bool has_floor() const { return false; }
  // Between pulses, if a slow decay's light piles up to look like a background.
  virtual double period() const { return INFINITY; }
  // Whether peaks are more often narrow than elsewhere, as the pools of water in tissue are.
  virtual bool has_pools() const { return false; }
  // theta; a first guess of it for this signal; and K at all samples, for a theta.
  virtual std::vector<Parameter> parameters() const { return {}; }
  virtual Array guess(const Array& /*y*/) const { return {}; }
  virtual Matrix components_at(const Vector& /*theta*/, const Array& /*times*/) const { return {}; }

  // Puts NaN in the samples that no such model describes, such as dead channels.
  virtual void leave_out(Array& /*y*/) const {}
  // The model that this signal needs instead, if any.
  virtual std::shared_ptr<const Model> adapted(const Array& /*y*/) const { return nullptr; }
  // At the samples x, where the signal is about `fit`; the likeliest first.
  virtual std::vector<Suspect> suspects(const Array& x, const Array& fit, bool has_constant) const;
  virtual RangeAdvice advice() const;
  // Of a component too fast for samples from `first` on, which the estimate presumes absent and the
  // intervals allow for; or 0.
  virtual double hidden_time(double first) const;
  // The whole warning of a misfit, if this model has better words for it. `fit` is sorted as y is.
  virtual std::optional<std::string> diagnose(const Array& /*y*/, const Array& /*fit*/) const {
    return {};
  }

  // Whether the components are made of exp(-x / time), so that they can be taken at any x.
  virtual bool is_exponential() const { return true; }
  // The largest magnitude of each component, unless that is about 1 wherever it is seen.
  virtual Array heights(const Array& /*times*/) const { return {}; }
  // The rough total amplitude, if the size of the samples does not tell it.
  virtual std::optional<double> total() const { return {}; }
  virtual Layout layout(const Array& x) const { return {Recording::echoes, x.max(1e-300).log()}; }
  // Columns at `nodes` that span every signal at the samples x, and are about equally likely.
  virtual Matrix span(const Array& nodes, const Array& x) const;
  // How well samples from `first` on see each bin, from 0 to 1.
  virtual Array visibility(double first, const Array& times) const;
  // The share of each component's change that is still to come at the last sample.
  virtual Array remaining(const Array& times) const { return (-times.inverse()).max(-200.0).exp(); }
  // Turns the user's tau into times in the user's unit, and back.
  virtual Array convert(const Array& tau) const { return tau; }
  // `change` is the sum of the components' sizes.
  virtual Reading read(double /*change*/, double constant) const { return {1, constant}; }
  // The reverse: the `scale` and the constant of a result.
  virtual std::pair<double, double> unread(const Distribution& result) const {
    return {1, result.offset};
  }
  virtual bool rises() const { return false; }
  // Whether the signal starts below zero, which a record of magnitudes would hide.
  virtual bool may_lose_signs() const { return false; }
  // Whether tau is a lifetime, of which two means are reported.
  virtual bool has_lifetimes() const { return false; }

  const char* name;
  bool offset;  // as the user asked
};

// For a kernel that has no file of its own.
std::unique_ptr<Model> exponential_model(Kernel kernel, bool offset);

// exp(-x / time), with a row for each x.
Matrix decays(const Array& x, const Array& times);

inline double lowest_positive(const Array& x) { return *std::upper_bound(x.begin(), x.end(), 0.0); }

// The shortest decay time that more than the first of these samples can see.
double fastest_resolved(const Array& x);

// Where the bins start by default. A first sample near zero sizes a faster decay too.
double fastest_bin(const Array& x, bool correlator = false);

// If the signal clearly runs against the model, a message that suggests another kernel. `unit` is
// that of the values.
std::optional<std::string> against_model(const Model& model, const Array& values, double unit);

}  // namespace unlaplace::detail
