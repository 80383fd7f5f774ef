// The forward model: y = h(K(theta) a + N c) + noise.
//
// K has a column for each bin, the components. Its parameter theta enters nonlinearly. N holds
// columns whose coefficients c, of either sign, are fitted beside the amplitudes a. The link h is
// the identity or the square. A model knows nothing of priors. Its points x are sorted and end at
// 1, and `times` are bins in that unit.
#pragma once

#include "forward/reported.hpp"
#include "support/dense.hpp"

namespace unlaplace::detail {

// What the user is told of a fit's components and its constant.
struct Reading {
  double scale;  // from the components' sizes to amplitudes
  double offset;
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

// theta
struct Parameter : Reported {
  double scale;  // the change in it that makes the signal look quite different
  double lowest = -INFINITY, highest = INFINITY;
  // To the number that is reported, and back.
  double (*to_user)(double) = [](double same) { return same; };
  double (*from_user)(double) = [](double same) { return same; };
};

// The defaults are those of a sum of decays, K = exp(-x / time), of which a kernel overrides what
// differs.
class Model {
 public:
  Model(const char* name, bool offset) : name(name), offset(offset), has_constant(offset) {}
  virtual ~Model() = default;

  // K: the signal of a component of size 1, at each time.
  virtual Matrix components(const Array& x, const Array& times) const;
  // K in other coordinates, to which `map` takes values at x.
  virtual Matrix coordinates(const Matrix& map, const Array& x, const Array& times) const {
    return product(map, components(x, times));
  }
  // K(theta), at all samples.
  virtual Matrix components_at(double /*theta*/, const Array& /*times*/) const { return {}; }
  // N. A free constant comes first.
  virtual Matrix columns(const Array& x) const { return Matrix::Ones(x.size(), has_constant); }
  // The shape that components tend to beyond one end of the bins, if it is a term of its own:
  // scattered light, a dashpot or steady flow. It may be absent, is never negative, and is no part
  // of the distribution. `components_at` gives it for a time of 0.
  virtual Vector limit(const Array& /*x*/) const { return {}; }
  // The largest magnitude of each component, unless that is about 1 wherever it is seen.
  virtual Array heights(const Array& /*times*/) const { return {}; }
  // Columns at `nodes` that span every signal at the samples x, and are about equally likely.
  virtual Matrix span(const Array& nodes, const Array& x) const;
  // How well samples from `first` on see each bin, from 0 to 1.
  virtual Array visibility(double first, const Array& times) const;
  virtual Layout layout(const Array& x) const { return {Recording::echoes, x.max(1e-300).log()}; }
  // `change` is the sum of the components' sizes.
  virtual Reading read(double /*change*/, double constant) const { return {1, constant}; }
  // The reverse: the `scale` and the constant of a result.
  virtual std::pair<double, double> unread(const Distribution& result) const {
    return {1, result.offset};
  }

  // K times these sizes, in little memory.
  Array signal(const Array& x, const Array& times, const Vector& sizes) const;
  // The share of each component's change that is still to come at the point x.
  Array remaining(double x, const Array& times) const {
    return (-duration * x / times).max(-200.0).exp();
  }
  // Turns the user's tau into times in the user's unit, and back.
  Array convert(const Array& tau) const { return has_rates ? tau.inverse() : tau; }

  const char* name;
  bool offset;                     // as the user asked
  bool has_constant;               // among the columns of N
  bool is_exponential = true;      // K is made of exp(-x / time), so that it can be taken at any x
  bool rises = false;              // K grows with x
  bool has_rates = false;          // the user's tau is 1 / time
  bool is_squared = false;         // h
  bool total_is_constant = false;  // `read` scales the amplitudes so that they sum to the constant
  double duration = 1;             // the time that has passed at x = 1; infinite if x tells none
  std::optional<Parameter> parameter;
  double theta_scale = 0;  // if the last column of N is the derivative by a theta: its `scale`
};

// exp(-x / time), with a row for each x.
Matrix decays(const Array& x, const Array& times);

inline double lowest_positive(const Array& x) { return *std::upper_bound(x.begin(), x.end(), 0.0); }

// The shortest decay time that more than the first of these samples can see.
double fastest_resolved(const Array& x);

// Where the bins start by default. A first sample near zero sizes a faster decay too.
double fastest_bin(const Array& x);

// If the signal clearly runs against the model, a message that suggests another kernel. `unit` is
// that of the values.
std::optional<std::string> against_model(const Model& model, const Array& values, double unit);

}  // namespace unlaplace::detail
