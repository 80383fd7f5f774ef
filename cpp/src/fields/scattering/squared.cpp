#include "fields/scattering/correlator.hpp"
#include "fields/scattering/scattering.hpp"

namespace unlaplace::detail {
namespace {

// In standard deviations: the error of the linear form that is let pass. Less takes more rounds.
TUNED(link_tolerance, 0.3);

constexpr Code crossing_dust{
    "dust_removed",
    "%.1f%% of g2 - 1 decays very slowly, as from dust that crosses the beam, and is left out of "
    "the result. Filter the sample if the slow end matters"};

// Near g1 = m, the samples are a decay, m + (y - m^2) / 2m, whose noise is theirs over 2m. A plain
// square root would turn the noise of the tail into a slow component. The baseline's columns have
// Gaussian coefficients, so they are integrated out as part of that noise.
struct Linearised {
  // A `known` noise gives way only to a residual that is far above it.
  Linearised(const Samples& measured, const NoiseChoice& plain, const Baseline& baseline,
             const Array& field, bool known)
      : samples(measured),
        noise(plain),
        baseline(baseline),
        columns(baseline.columns / noise.level),
        // Below the floor, the square is lost in the noise and says only that g1 is small.
        slope((2 * field).max(0.5 * (noise.level * noise.covariance.total().sqrt()).sqrt())) {
    samples.values = field + (measured.values.array() - baseline.mean - field.square()) / slope;
    samples.unit = std::sqrt(measured.unit);
    if (known) samples.level = noise.level;
    noise.covariance.add_columns(columns);
    noise.covariance = noise.covariance.scaled(slope.inverse());
    noise.log_prior = baseline.log_prior - slope.log().sum();  // for the density of g2
  }

  // The posterior mean of the baseline, given g1.
  Array added(const Whitener& whiten, const Vector& field) const {
    const RowMatrix white = whiten.columns(scale_rows(columns, slope.inverse()));
    return baseline.mean +
           product(columns, product(white.transpose(), whiten(samples.values - field))).array();
  }

  // The same at the last lag, for any amplitudes, plus `one`, and over the unit of g1.
  Coefficients offset(const BinTrial& trial, double one) const {
    const Reduction& reduction = trial.problem->reduction;
    const Vector last = columns.bottomRows(1).transpose(),
                 pull = product(columns, last).array() / slope;
    const Vector white = reduction.whitener()(pull);
    const double mean =
        baseline.mean[slope.size() - 1] + white.dot(reduction.whitener()(samples.values));
    const double error =
        trial.level.used * std::sqrt(std::max(last.squaredNorm() - white.squaredNorm(), 0.0));
    return {Vector::Constant(1, samples.unit * mean + one / samples.unit),
            samples.unit *
                product(reduction.project(pull).coordinates.transpose(), trial.problem->response),
            Matrix::Constant(1, 1, samples.unit * error)};
  }

  Samples samples;
  NoiseChoice noise;
  const Baseline& baseline;
  Matrix columns;
  Array slope;
};

// 1 if these are samples of g2 itself, and otherwise 0.
double baseline_of_one(const Array& y) {
  const Index tenth = std::max<Index>(y.size() / 10, 2), steps = y.size() - 1;
  const double start = median(y.head(std::min(3 * tenth, y.size() / 2))),
               end = median(y.tail(tenth));
  if (end - start >
      0.3 * (y.maxCoeff() - y.minCoeff()) + 3 * median((y.tail(steps) - y.head(steps)).abs()))
    throw Refusal("kernel",
                  format("the signal rises from %.3g to %.3g, as no correlogram does", start, end));
  return std::abs(end - 1) < 0.1 && median(y.head(tenth)) > 1;
}

NoiseChoice stated_noise(const Axis& axis, Samples& samples) {
  if (!samples.level) return {};
  NoiseChoice noise{samples.noise(axis), *(samples.level = std::clamp(*samples.level, 1e-6, 1e6))};
  if (!noise.is_modelled()) noise.covariance.variance = Array::Ones(samples.size());
  return noise;
}

}  // namespace

BinEstimate Scattering::estimate(const Task& task) const {
  const auto& [setup, signal, samples, screened, recent, executor] = task;
  const SharedBinProblem stated = recent.get(samples);
  const BinSpace& space = *stated->space;
  const bool automatic = setup.method == Method::automatic;
  const double one = baseline_of_one(samples.unit * samples.values);
  samples.subtract(one);
  const Array y = samples.values, &lag = space.subspace.x();
  const Outline outline(lag, y, afterpulse_time);
  NoiseChoice noise =
      correlator_noise({space.subspace, y, samples.unit, outline, duration, signal.kind},
                       stated_noise(setup.axis, samples), executor);
  // No particle is as fast as the afterpulses.
  noise.first_steady = std::min((lag < 6 * outline.afterpulse_time).count(), lag.size() / 2) *
                       (outline.afterpulse_time > lag[0]);
  const Array sigma = noise.level * noise.covariance.total().sqrt();
  const std::vector<Baseline> readings =
      baselines(lag, outline, sigma, setup.model->offset || one > 0, automatic);

  // Each reading is a trial. "logtime" has no evidence, but does have a fit to judge by.
  std::vector<std::optional<Linearised>> forms(readings.size());
  std::vector<BinTrial> trials(readings.size());
  std::vector<BinEstimate> plain(readings.size());
  for (std::size_t i = 0; i < readings.size(); ++i) {
    Array field = (outline.whole() - readings[i].mean).max(0.0).sqrt();
    for (int round = 0; round < 4; ++round) {
      const Linearised& form =
          forms[i].emplace(samples, noise, readings[i], field, duration.has_value());
      const Array before = field;
      if (automatic) {
        trials[i] = fit_trial(stated, form.samples, form.noise, {}, executor);
        field = take(space.fit(trials[i].level.used * trials[i].fit->mode(), {}), samples.used);
      } else {
        plain[i] = estimate_logtime(stated, form.samples, form.noise, signal.beta, executor);
        field = take(plain[i].fitted.fit, samples.used);
        trials[i] = {form.noise, plain[i].problem};
        const Whitener& whiten = plain[i].problem->reduction.whitener();
        trials[i].level.log_evidence =
            whiten.log_determinant() -
            0.5 * whiten(form.samples.values.array() - field).squaredNorm() / square(noise.level);
      }
      if (((field - before).square() < link_tolerance * sigma).all()) break;
    }
    trials[i].source = i;
  }
  weigh_trials(trials);
  const Linearised& best = *forms[trials[0].source];
  BinEstimate found = std::move(plain[trials[0].source]);
  const Vector field =
      automatic ? space.fit(trials[0].level.used * trials[0].fit->mode(), {}) : found.fitted.fit;
  const Array added =
      best.added(trials[0].problem->reduction.whitener(), take(field, samples.used));
  if (automatic) {
    std::vector<Coefficients> offsets;
    for (BinTrial& trial : trials) {
      // The mean of two readings' g1 would fit neither, so the others count only in the intervals.
      trial.weight = offsets.empty();
      offsets.push_back(forms[trial.source]->offset(trial, one));
    }
    // The closest fit is to the samples less their baseline, under their own noise.
    Samples bare = best.samples;
    bare.values.array() -= (added - best.baseline.mean) / best.slope;
    bare.level = samples.level;
    NoiseChoice own;
    own.own_sigma = sigma / (noise.level * best.slope);
    found =
        draw_trials(trials, offsets, Closest::plain(trials[0].problem, bare, own), {}, executor);
  }

  // The fit is judged as it was measured, against the noise alone.
  samples.values -= added.matrix();
  found.fitted.fit = found.fitted.fit.cwiseAbs2();
  found.fitted.noise = noise;
  found.fitted.noise.first_steady = 0;
  const Findings of_search = found.report.findings;
  found.report =
      Report(setup.axis, signal, samples, Reduction(space.subspace, Whitener(noise.covariance)),
             found.fitted, automatic ? Checks::close_fit : Checks::loose_fit);
  for (Index i = 0, next = 0; i < setup.axis.size(); ++i) {
    next += next + 1 < samples.size() && samples.used[next] < i;
    found.report.fit[setup.axis.order[i]] += one + samples.unit * added[next];
  }
  found.states.offsets[0] = one + samples.unit * added[added.size() - 1];
  found.report.note(of_search);
  if (best.baseline.dust > 0) found.report.note({Finding(crossing_dust, 100 * best.baseline.dust)});
  return found;
}

}  // namespace unlaplace::detail
