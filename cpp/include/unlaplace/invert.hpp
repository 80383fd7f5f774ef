// A function of either sign, from samples of its Laplace transform.
#pragma once

#include <optional>
#include <string>
#include <unlaplace/common.hpp>
#include <unlaplace/export.hpp>
#include <vector>

namespace unlaplace {

struct InvertOptions {
  Method method = Method::automatic;
  Noise noise;
  bool nonneg = false;          // f is known not to be negative
  std::optional<double> shift;  // f may grow like exp(shift * t)
  // Either of these two selects `logtime`.
  std::optional<double> beta;       // the mollifier's width in ln t; by default from Morozov's rule
  std::optional<double> mollifier;  // its order: 1 for Cauchy's, the default, or 2 for Gauss's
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

// Recovers f at `t` from samples of g(s), the integral of f(t) exp(-st) over t > 0. Without `t`,
// the times cover what the samples resolve.
UNLAPLACE_API Inversion invert(const std::vector<double>& s, const std::vector<double>& g,
                               const std::vector<double>& t = {},
                               const InvertOptions& options = {});

}  // namespace unlaplace
