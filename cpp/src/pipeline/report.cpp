#include "pipeline/report.hpp"

namespace unlaplace::detail {
namespace {

constexpr Code unsteady_start{
    "unsteady_start",
    "the first samples misfit by up to %.2g%% of the signal, so %.0f of them count for less, and a "
    "part that only they see would be missed. Make the start steadier if such a part matters"};
constexpr Code outliers_left_out{"outliers",
                                 "left out %.0f of the samples as outliers, at %s; check "
                                 "those, or give `noise='white'` to keep them",
                                 Subject::places};
constexpr Code none_that_fits{"no_signal",
                              "no signal that the kernel can fit shows above the noise of %.3g"};

std::string describe_noise(const Signal& signal, const Samples& samples, const Fitted& fitted) {
  std::string words = fitted.noise.terms;
  const auto before = [&](const std::string& first) {
    words = words.empty() ? first : first + "; " + words;
  };
  if (signal.sigma || signal.covariance) {
    before(samples.level == fitted.level ? "as stated" : "larger than stated");
  } else if (words.empty() || fitted.noise.starts_with(unsteady_echoes())) {
    before("white");
  }
  if (fitted.misfit) words += "; a smooth misfit";
  const std::size_t count = fitted.noise.outliers.size();
  return count ? words + format("; %zu outlier%s", count, count > 1 ? "s" : "") : words;
}

// Against the noise that was stated, or else by Pearson's formula for counts. NaN for other noise.
// Outliers are left out.
double chi_squared(const Axis& axis, const Signal& signal, const Samples& samples,
                   const Reduction& reduction, const Fitted& fitted, Vector misses) {
  const double fitted_count = fitted.parameters + double(reduction.space().constants() +
                                                         Index(fitted.noise.outliers.size()));
  if (signal.sigma || signal.covariance) {
    const bool same = !fitted.noise.is_modelled();
    for (Index k : fitted.noise.outliers) misses[k] = 0;
    const Vector white =
        same ? reduction.whitener()(misses) : Whitener(samples.noise(axis))(misses);
    const double dof = double(samples.size()) - fitted_count;
    return *samples.level > 0 && dof >= 1 ? (white / *samples.level).squaredNorm() / dof
                                          : not_available;
  }
  const bool counted = signal.kind == NoiseKind::poisson ||
                       reduction.space().layout().recording == Recording::histogram ||
                       fitted.noise.starts_with(counting_noise());
  if (!counted) return not_available;
  double sum = 0, dof = double(fitted.noise.outliers.size()) - fitted_count;
  const Places& outliers = fitted.noise.outliers;
  for (Index k = 0; k < samples.size(); ++k) {
    if (std::find(outliers.begin(), outliers.end(), k) != outliers.end()) continue;
    const Index i = samples.used[k];
    const double count = signal.values[axis.order[i]], expected = samples.unit * fitted.fit[i];
    if (count < 0 || std::abs(count - std::round(count)) > 1e-3) return not_available;
    // Where hardly any are expected, one count would rule the sum.
    if (expected > 0.5) {
      sum += square(count - expected) / expected;
      ++dof;
    }
  }
  return dof >= 1 ? sum / dof : not_available;
}

// What the noise model made of the first samples. `residual` is not whitened.
void note_distrust(Findings& findings, const Fitted& fitted, const Array& residual) {
  const NoiseChoice& noise = fitted.noise;
  if (const Index count = noise.first_steady) {
    constexpr double clear = 4;  // standard deviations
    if ((residual / noise.steady_sigma).head(count).abs().maxCoeff() > clear * fitted.level) {
      findings.emplace_back(unsteady_start, 100 * residual.head(count).abs().maxCoeff(),
                            double(count));
    }
  }
}

}  // namespace

void Report::note_outliers(const Axis& axis, const Places& used, const Places& among_used) {
  if (among_used.empty() || !found_signal()) return;
  for (Index k : among_used) outliers.push_back(used[k]);
  Values named;  // both moduli have the same place
  for (Index i : outliers) {
    if (std::find(named.begin(), named.end(), axis.given(i)) == named.end())
      named.push_back(axis.given(i));
  }
  std::string places;
  for (std::size_t i = 0; i < std::min<std::size_t>(named.size(), 5); ++i)
    places += (i ? ", " : "") + plain_number("%g", axis.message_scale * named[i]);
  if (named.size() > 5) places += ", ...";
  findings.emplace_back(outliers_left_out, double(outliers.size()), places);
}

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
      findings{Finding(zero_signal)} {}

Report::Report(const Axis& axis, const Signal& signal, const Samples& samples,
               const Reduction& reduction, const Fitted& fitted, Checks checks)
    : fit(axis.size()), sigma(axis.size()), noise_model(describe_noise(signal, samples, fitted)) {
  const Whitener& whiten = reduction.whitener();
  // The dither was not measured. What is left is no less than the rounding that called for it.
  Array own = fitted.level *
              (fitted.noise.has_error() ? fitted.noise.own_sigma : whiten.sigma(samples.size()));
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
  noise = as_stated && !signal.sigma_by_sample                ? *signal.sigma
          : whiten.is_identity() && !fitted.noise.has_error() ? own[0]
                                                              : median(own);

  const Vector misses = samples.values.array() - take(fitted.fit, samples.used),
               residual = whiten(misses);
  reduced_chi2 = chi_squared(axis, signal, samples, reduction, fitted, misses);
  const Projection data = reduction.space().constants()
                              ? reduction.project(samples.values)
                              : Projection{{}, whiten(samples.values).squaredNorm()};
  const double flat =
      data.leftover +
      data.coordinates.tail(std::min(reduction.rank(), data.coordinates.size())).squaredNorm();
  // An error of the model is no noise, however much of the signal it could stand for.
  const bool clear =
      fitted.noise.has_error() &&
      misses.norm() < 0.3 * (samples.values.array() - samples.values.mean()).matrix().norm();
  status = clear || shows_signal(flat, residual.squaredNorm(), fitted.level) ? "ok" : "noise";
  if (!found_signal()) findings.emplace_back(fitted.misfit ? none_that_fits : no_signal, noise);
  if (checks == Checks::none) return;
  if (fitted.misfit || fitted.cause) {
    findings.emplace_back(fitted.cause ? *fitted.cause : unexplained_misfit,
                          100 * misses.norm() / std::sqrt(double(misses.size())));
  } else if (checks != Checks::searched && !whiten.is_singular()) {
    note_structure(findings, residual, checks == Checks::close_fit);
  }
  if (!found_signal()) return;
  if (samples.level && !fitted.misfit)
    note_size(findings, residual, *samples.level, samples.unit,
              samples.weights.size() || samples.covariance, whiten.is_singular());
  note_distrust(findings, fitted, misses);
  note_outliers(axis, samples.used, fitted.noise.outliers);
}

void note_search(Findings& findings, const LogTimeSolution& solution, double delta, double count,
                 double unit) {
  const Morozov rule;
  // Half of all noise is above the bound by chance alone.
  const bool within_chance = solution.residual < noise_ratio_limits(count).second * delta;
  if (solution.bound_met ? solution.beta != rule.beta0 : within_chance) return;
  findings.push_back(morozov_finding(solution.beta, solution.residual * unit,
                                     rule.tau * delta * unit, solution.bound_met));
}

}  // namespace unlaplace::detail
