#include "fields/scattering/scattering.hpp"

#include "fields/factory.hpp"
#include "fields/scattering/correlogram.hpp"

namespace unlaplace::detail {
namespace {

// Of g2 - 1, whose limit is 1. Noise in the first lags may seem to add this much.
constexpr double highest_intercept = 1.2;
constexpr double least_dust = 0.02;     // of the intensity
constexpr double least_outshone = 0.1;  // of the intensity, for a part that dust may outshine
constexpr double broadest = 0.7;        // polydispersity; the usual limit of a cumulant analysis

constexpr Code high_intercept{
    "intercept",
    "the intercept is %.3g, where g2 - 1 cannot exceed 1. Dust or a flickering sample raises it "
    "and spoils the sizes; if the file is only a sum of runs, or scaled, they hold",
    Subject::samples};
constexpr Code slow_particles{
    "dust",
    "%.0f%% of the intensity decays over %g times more slowly than the median, as from dust or "
    "aggregates. It raises the log-mean, so go by the z-average or by the main peak",
    Subject::distribution};

constexpr Code mostly_slow{
    "dust",
    "most of the intensity decays over %g times more slowly than the fastest %.0f%%. If that is "
    "dust or aggregates, the z-average is theirs too: go by the peaks, or filter the sample",
    Subject::distribution};
constexpr Code too_broad{
    "polydisperse",
    "the polydispersity is %.2f, and above %g the z-average stands for no one size. The sample has "
    "dust, aggregates or sizes far apart: go by the peaks, or filter it",
    Subject::distribution};

// The bins that are no dust.
Index clean_bins(const Array& amplitude, const Array& tau) {
  return (tau <= dust_ratio * median_time(amplitude, tau)).count();
}

// The first two cumulants of each state, as rows. ISO 22412 asks for a parabola through ln g1, and
// not for the moments, which a faint fast tail would rule. The estimate sets its range.
Matrix cumulants(const Matrix& amplitudes, const Array& tau) {
  constexpr double lowest_fitted = 0.45;  // of g1; further down, higher cumulants would matter
  constexpr Index points = 50;
  const Index kept = clean_bins(amplitudes.col(0), tau);
  const Array rates = tau.head(kept).inverse();
  const Array shares = amplitudes.col(0).head(kept) / amplitudes.col(0).head(kept).sum();
  double last = 0;
  for (int round = 0; round < 8; ++round) {  // Newton's method, since ln g1 is convex
    const Array left = shares * (-last * rates).max(-200.0).exp();
    last += std::log(left.sum() / lowest_fitted) * left.sum() / (left * rates).sum();
  }
  const Array x = (counting(points) + 1) / points, step = (-last / points * rates).max(-10.0).exp();
  Matrix left(kept, points);
  left.col(0) = step;
  for (Index i = 1; i < points; ++i) left.col(i) = left.col(i - 1).array() * step;
  Matrix powers = beside(beside(Vector::Ones(points), x), x * x);
  const Matrix logs = product(left.transpose(), amplitudes.topRows(kept)).array().log();
  const Matrix r = orthogonalise(powers, 3);
  const Matrix fits = back_substitute(r, product(powers.transpose(), logs));
  Matrix found = over(-fits.row(1) / last, 2 * fits.row(2) / square(last));
  // With about half of the intensity in dust, the median of some states lies in the other peak.
  const double median = median_time(amplitudes.col(0), tau);
  Places others;
  for (Index k = 1; k < amplitudes.cols(); ++k) {
    const double ratio = median_time(amplitudes.col(k), tau) / median;
    if (square(std::max(ratio, 1 / ratio)) > dust_ratio) others.push_back(k);
  }
  if (others.empty()) return found;
  const Matrix theirs = cumulants(pick(amplitudes, places_between(0, tau.size()), others), tau);
  for (Index k = 0; k < theirs.cols(); ++k) found.col(others[k]) = theirs.col(k);
  return found;
}

}  // namespace

Quantities Scattering::quantities(const Forward& forward, Method) const {
  const Array tau = view(forward.tau);
  const auto mean_time = [=](const States& all) {
    return Array(1 / cumulants(all.amplitudes, tau).row(0).array());
  };
  const auto polydispersity = [=](const States& all) {
    const Matrix both = cumulants(all.amplitudes, tau);
    return Array(both.row(1).array() / both.row(0).array().square());
  };
  return {{REPORTED(z_average), mean_time, {0, INFINITY}, 0, true, true},
          {REPORTED(polydispersity), polydispersity, {0, INFINITY}, 0, true, true}};
}

void Scattering::conclude(const Conclusion& conclusion) const {
  Distribution& result = conclusion.result;
  const Array shares = view(result.amplitude) / view(result.amplitude).sum(),
              tau = view(conclusion.setup.tau);
  const double dust = 1 - shares.head(clean_bins(shares, tau)).sum();
  // Dust with over half of the intensity holds the median itself.
  const double outshone = (dust_ratio * tau < median_time(shares, tau)).select(shares, 0).sum();
  if (outshone > least_outshone)
    conclusion.findings.emplace_back(mostly_slow, dust_ratio, 100 * outshone);
  else if (dust > least_dust)
    conclusion.findings.emplace_back(slow_particles, 100 * dust, dust_ratio);
  if (result.polydispersity > broadest)
    conclusion.findings.emplace_back(too_broad, result.polydispersity, broadest);
  if (conclusion.setup.model->is_squared && square(result.total) > highest_intercept)
    conclusion.findings.emplace_back(high_intercept, square(result.total));
  if (conclusion.draws) keep_draws(result, *conclusion.draws);
}

Forward scattering_forward(const Request& request) {
  const DistributionOptions& options = request.options;
  const auto model = std::make_shared<Model>("dls", options.offset);
  model->is_squared = true;
  model->has_constant = false;  // the baseline lies outside the square
  const auto fastest = [&](const Array& lag, double unit) {
    return first_bin(lag, options.afterpulse_time.value_or(INFINITY) / unit);
  };
  Forward forward = exponential_forward(request, model, fastest);
  const Axis& axis = forward.axis;
  const auto field = std::make_shared<Scattering>();
  if (options.duration) field->duration = *options.duration / axis.unit;
  field->afterpulse_time = options.afterpulse_time ? *options.afterpulse_time / axis.unit
                                                   : 10 * axis.lowest * (axis.lowest < 1e-4);
  forward.field = field;
  Presumptions& presumed = forward.presumed;
  presumed.slow_background = presumed.finite_start = false;
  presumed.hidden_time = 0;
  presumed.kept_draws = kept_draws;
  presumed.advice.slow = "Measure for longer, or check for a sloping background";
  return forward;
}

}  // namespace unlaplace::detail
