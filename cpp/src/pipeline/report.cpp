#include "pipeline/report.hpp"

#include "summary/checks.hpp"

namespace unlaplace::detail {

namespace {

std::string describe_noise(const Signal& signal, const Samples& samples, const Fitted& fitted) {
  std::string words = fitted.noise.terms;
  const auto before = [&](const std::string& first) {
    words = words.empty() ? first : first + "; " + words;
  };
  if (signal.sigma || signal.covariance) {
    before(samples.level == fitted.level ? "as stated" : "larger than stated");
  } else if (words.empty() || words.rfind("unsteady", 0) == 0) {
    before("white");
  }
  const std::size_t count = fitted.noise.outliers.size();
  return count ? words + format("; %zu outlier%s", count, count > 1 ? "s" : "") : words;
}

// What the noise model made of particular samples. `residual` is not whitened.
void note_distrust(Notes& notes, const Axis& axis, const Samples& samples, const Fitted& fitted,
                   const Array& residual) {
  const NoiseChoice& noise = fitted.noise;
  if (noise.steady_sigma.size()) {
    const Index count = std::min<Index>(residual.size(), 8);
    const double worst =
        (residual / noise.steady_sigma).head(count).abs().maxCoeff() / fitted.level;
    notes.push_back(format(
        "the first samples misfit every sum of decays, by up to %.1f standard deviations, as after "
        "imperfect pulses. They count for less, so a fast component may be hidden or misplaced",
        worst));
  }
  if (noise.outliers.empty()) return;
  std::string places;
  for (std::size_t i = 0; i < std::min<std::size_t>(noise.outliers.size(), 5); ++i) {
    places += format(i ? ", %td" : "%td", axis.order[samples.used[noise.outliers[i]]]);
  }
  notes.push_back(format(
      "left out %zu of the samples as outliers, at index %s%s; a noise of 'white' keeps them",
      noise.outliers.size(), places.c_str(), noise.outliers.size() > 5 ? ", ..." : ""));
}

}  // namespace

Index leading_outliers(const NoiseChoice& noise) {
  Index count = 0;
  while (count < Index(noise.outliers.size()) && noise.outliers[count] == count) ++count;
  return count;
}

Report::Report(const Axis& axis)
    : fit(axis.size()),
      sigma(axis.size()),
      noise_model("none"),
      status("zero"),
      warnings{"the signal is zero at all samples"} {}

Report::Report(const Axis& axis, const Signal& signal, const Samples& samples,
               const Reduction& reduction, const Fitted& fitted, Checks checks)
    : fit(axis.size()), sigma(axis.size()), noise_model(describe_noise(signal, samples, fitted)) {
  const Whitener& whiten = reduction.whitener();
  // The dither was not measured. What is left is no less than the rounding that called for it.
  Array own = fitted.level * whiten.sigma(samples.size());
  if (samples.dither > 0)
    own = (own.square() - square(samples.dither)).max(0.4 * square(samples.dither)).sqrt();
  own *= samples.unit;
  const bool as_stated = signal.sigma && samples.level == fitted.level;
  for (Index i = 0, nearest = 0; i < axis.size(); ++i) {
    if (nearest + 1 < samples.size() && samples.used[nearest] < i) ++nearest;
    const Index given = axis.order[i];
    fit[given] = samples.unit * fitted.fit[i];
    const bool modelled = fitted.noise.is_modelled() && samples.used[nearest] == i;
    sigma[given] =
        as_stated && !modelled ? signal.sigma[signal.sigma_by_sample ? given : 0] : own[nearest];
  }
  noise = as_stated && !signal.sigma_by_sample ? *signal.sigma
          : whiten.is_identity()               ? own[0]
                                               : median(own);

  const Vector misses = samples.values.array() - take(fitted.fit, samples.used),
               residual = whiten(misses);
  const Projection data = reduction.space().constants()
                              ? reduction.project(samples.values)
                              : Projection{{}, whiten(samples.values).squaredNorm()};
  const double flat =
      data.leftover +
      data.coordinates.tail(std::min(reduction.rank(), data.coordinates.size())).squaredNorm();
  status = shows_signal(flat, residual.squaredNorm(), fitted.level) ? "ok" : "noise";
  if (!found_signal()) warnings.push_back(no_signal_message(noise));
  if (checks == Checks::none) return;
  if (samples.level && found_signal())
    note_size(warnings, residual, *samples.level, samples.unit,
              samples.weights.size() || samples.covariance, whiten.is_singular());
  if (found_signal()) note_distrust(warnings, axis, samples, fitted, misses);
  if (fitted.misfit) {
    warnings.push_back(format(
        "misfit: the fit misses a smooth part of the signal, by %.1f standard deviations. The "
        "kernel, the offset or the range may be wrong, and the intervals are widened to match",
        fitted.misfit));
  }
  if (!whiten.is_singular()) note_structure(warnings, residual, checks == Checks::close_fit);
}

void note_search(Notes& notes, const LogTimeSolution& solution, double delta, double unit) {
  const Morozov rule;
  if (solution.bound_met && solution.beta != rule.beta0) return;
  notes.push_back(morozov_message(solution.beta, solution.residual * unit, rule.tau * delta * unit,
                                  solution.bound_met));
}

}  // namespace unlaplace::detail
