// A function of either sign, from samples of its Laplace transform.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unlaplace/batch.hpp>
#include <unlaplace/common.hpp>
#include <unlaplace/rules.hpp>
#include <vector>

namespace unlaplace {

namespace detail {
struct InversionState;
}

struct InvertOptions {
  Method method = Method::automatic;
  Noise noise;
  bool nonneg = false;          // f is known not to be negative
  std::optional<double> shift;  // f may grow like exp(shift * t); in the unit of s
  // Any of these three selects `logtime`.
  std::optional<double> beta;       // the mollifier's width in ln t; by default from Morozov's rule
  std::optional<double> mollifier;  // its order: 1 for Cauchy's, the default, or 2 for Gauss's
  rules::Rule rule = {};  // gives each signal its beta instead; a batch calls it on several threads
  Progress progress = {};  // a plan keeps it, for each of its calls
};

// weight * delta(t - time)
struct Impulse {
  double time, weight;
};

struct UNLAPLACE_STRINGS Inversion {
  std::vector<double> t, f, lower, upper;  // `logtime` leaves the 95% band empty
  std::vector<double> s, g, fit, sigma;    // by sample, in the order given
  double noise = not_available;            // the median of sigma
  std::string noise_model;                 // in words
  double beta = not_available;             // for `logtime`
  std::string method;                      // by its name in Python
  std::string status;                      // "ok"; "noise" if no signal shows above it; or "zero"
  std::vector<std::string> warnings;
  std::vector<Impulse> impulses = {};   // by time; they are no part of f
  double horizon = not_available;       // the t from which the band says little of f, or infinity
  double reduced_chi2 = not_available;  // if the noise is stated
  std::vector<std::string> warning_codes = {};  // one for each warning
};

// Recovers f at `t` from samples of g(s), the integral of f(t) exp(-st) over t > 0. There is a
// value of g for each s, in any order. The times are not negative, and have the unit of 1 / s;
// without them, they cover what the samples resolve.
//
// It throws std::invalid_argument if lengths differ, if a value is not finite, if there are too few
// samples, if an s lies below the shift, or if the options do not go together.
UNLAPLACE_API Inversion invert(const std::vector<double>& s, const std::vector<double>& g,
                               const std::vector<double>& t = {},
                               const InvertOptions& options = {});

// What `Plan` is to `distribution`: each call takes and throws what that class's does.
class InversionPlan {
 public:
  // It takes and throws what `invert` does, but for g and its noise.
  UNLAPLACE_API explicit InversionPlan(const std::vector<double>& s,
                                       const std::vector<double>& t = {},
                                       const InvertOptions& options = {});

  UNLAPLACE_API const std::vector<double>& t() const;
  UNLAPLACE_API std::size_t samples() const;

  UNLAPLACE_API Inversion solve(const std::vector<double>& g) const;
  UNLAPLACE_API std::vector<Inversion> solve_batch(const std::vector<std::vector<double>>& signals,
                                                   int workers = 0) const;
  UNLAPLACE_API std::vector<BatchWarning> solve_into(const SignalRows& signals,
                                                     const std::vector<OutputBuffer>& outputs,
                                                     const BatchOptions& options = {}) const;
  UNLAPLACE_API std::size_t size_of(const std::string& name) const;

 private:
  std::shared_ptr<const detail::InversionState> state_;
};

}  // namespace unlaplace
