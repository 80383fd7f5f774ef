// The part of a result that `distribution` and `invert` share: fit, noise, status and warnings.
#pragma once

#include "logtime/logtime.hpp"
#include "pipeline/noise.hpp"
#include "summary/checks.hpp"

namespace unlaplace::detail {

inline constexpr Code unexplained_misfit{
    "misfit", MISFIT "Check the kernel and the range, and look at the residual in the plot"};

// What a method found at the samples, on their scale.
struct Fitted {
  Vector fit;        // at every point of the sorted axis
  double level = 0;  // of the whitened noise
  NoiseChoice noise = {};
  bool misfit = false;
  const Code* cause = nullptr;  // of a misfit, if one was found
  double parameters = 0;        // that were fitted, in effect, beside the model's columns
};

// What the residual should look like. A search for the noise has judged its correlations already.
enum class Checks { none, loose_fit, close_fit, searched };

inline Checks checks_of_auto(const Signal& signal) {
  return signal.kind == NoiseKind::automatic && !signal.covariance ? Checks::searched
                                                                   : Checks::close_fit;
}

struct Report {
  Report() = default;
  Report(const Axis& axis, const Signal& signal, const Samples& samples, const Reduction& reduction,
         const Fitted& fitted, Checks checks);
  // For a signal that is zero at all samples.
  explicit Report(const Axis& axis);

  bool found_signal() const { return status == "ok"; }
  // What a method has to say is beside the point if no signal was found.
  void note(const Findings& more) {
    if (found_signal()) findings.insert(findings.end(), more.begin(), more.end());
  }

  // They are given as places among those that are `used`.
  void note_outliers(const Axis& axis, const Places& used, const Places& among_used);

  // It keeps its status and its findings.
  template <class Result>
  void move_into(Result& result) {
    result.fit = std::move(fit);
    result.sigma = std::move(sigma);
    result.noise = noise;
    result.noise_model = std::move(noise_model);
    result.reduced_chi2 = reduced_chi2;
    result.status = status;
    add_warnings(result, findings);
  }

  Values fit, sigma;
  double noise = 0, reduced_chi2 = not_available;
  std::string noise_model, status = "ok";
  Findings findings;
  Places outliers;  // on the axis
};

// The first samples that count for nothing.
Index leading_outliers(const NoiseChoice& noise);

// Notes a search for beta that did not end well. `delta` is the norm of the noise in
// `count` samples.
void note_search(Findings& findings, const LogTimeSolution& solution, double delta, double count,
                 double unit);

}  // namespace unlaplace::detail
