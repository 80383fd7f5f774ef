#include "map/stages.hpp"

#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

#define SCATTER "the samples scatter by %.3g, but the stated noise is %.3g"
constexpr Code map_noise_overstated{
    "noise_overstated",
    SCATTER ", so the map is smoother than it could be. Leave the noise out to have it estimated"};
constexpr Code map_noise_understated{"noise_understated", SCATTER "; the larger was used"};
constexpr Code unsteady_rows{
    "unsteady_start",
    "the first echoes are unsteady, so %.0f along %s count for less, and a part that only they see "
    "may be missed or misplaced. Make the start steadier if such a part matters"};
constexpr Code spikes_replaced{
    "outliers", "replaced %.0f of the samples as outliers; check the signal for spikes"};
constexpr Code map_misfit{"misfit",
                          "misfit: the map misses the samples by %.2g%% of the signal in the root "
                          "mean square, where the noise is %.2g%%, which widens the intervals. %s"};
constexpr Code odd_inversion{"inversion_factor",
                             "the inversion factor is %.3g, where 1.5 to 2 is usual; is "
                             "'inversion' the kernel of %s, and does the signal recover?"};
constexpr Code odd_saturation{
    "saturation_factor",
    "the saturation factor is %.3g, where 0.8 to 1 is usual; is 'saturation' the kernel of %s?"};

void note_noise(Distribution2d& map, Findings& findings, const MapSpace& space,
                const MapSamples& samples) {
  const bool as_stated = samples.stated && space.level < 1.01 * *samples.stated;
  const bool exact = space.found_level < 0.99 * space.level && !as_stated;
  map.noise =
      samples.unit * (as_stated || (exact && samples.stated) ? *samples.stated : space.found_level);
  if (samples.stated.value_or(0) > 0)
    map.reduced_chi2 = square(map.residual / samples.unit / *samples.stated);
  map.noise_model = !samples.stated      ? "white"
                    : as_stated || exact ? "as stated"
                                         : "larger than stated";
  if (samples.stated && !exact && (!as_stated || space.found_level < 0.5 * space.level)) {
    findings.emplace_back(as_stated ? map_noise_overstated : map_noise_understated,
                          samples.unit * space.found_level, samples.unit * *samples.stated);
  }
}

void note_faults(Distribution2d& map, Findings& findings, const Sides& sides,
                 const MapFaults& faults) {
  if (faults.echoes.variance.size()) {
    map.noise_model += "; unsteady first echoes";
    findings.emplace_back(unsteady_rows,
                          std::max(double((faults.echoes.variance > 3).count()), 1.0),
                          sides[faults.long_side].axis.name);
  }
  if (faults.spikes) {
    map.noise_model += format("; %td outlier%s", faults.spikes, faults.spikes > 1 ? "s" : "");
    findings.emplace_back(spikes_replaced, double(faults.spikes));
  }
}

// `energy` is that of the signal. A residual that is both large and smooth leaves nothing to
// report.
bool comes_near(const RowMatrix& residual, double energy, int long_side) {
  const Index rows = residual.rows() - !long_side, cols = residual.cols() - long_side;
  const double left = residual.squaredNorm();
  const double correlation = residual.topLeftCorner(rows, cols)
                                 .cwiseProduct(residual.bottomRightCorner(rows, cols))
                                 .sum() /
                             left;
  return !(left > 1.5 * energy || (left > square(0.25) * energy && correlation > 0.7));
}

void note_misfit(Distribution2d& map, Findings& findings, const MapData& data, double unit,
                 const MapAdvice& advice) {
  const MapSpace& space = data.space;
  // As a share of the signal, and no more than there is.
  const double excess = std::sqrt((data.errors.square() - square(space.level)).sum());
  const double share =
      std::min(excess, data.level * std::sqrt(double(space.size()))) / space.y.norm();
  if (share < 1e-4) return;
  map.noise_model += "; a smooth misfit";
  const bool gross = share > 0.02 || map.residual > 3 * map.noise;
  findings.emplace_back(map_misfit, 100 * map.residual / unit, 100 * map.noise / unit,
                        gross ? advice(map.residual) : "Look at the residual in the plot");
}

}  // namespace

Distribution2d zero_map(const Sides& sides) {
  Distribution2d map;
  map.tau1 = sides[0].tau;
  map.tau2 = sides[1].tau;
  map.amplitude = map.lower = map.upper = Values(sides[0].bins() * sides[1].bins());
  for (int k : {0, 1}) {
    const Values zeros(sides[k].bins());
    map.marginals[k] = {sides[k].tau, zeros, zeros, zeros};
  }
  map.fit.resize(sides[0].samples() * sides[1].samples());
  map.total = map.offset = map.noise = map.residual = 0;
  map.total_interval = map.offset_interval = {0, 0};
  map.noise_model = "none";
  map.status = "zero";
  add_warnings(map, {Finding(zero_signal)});
  return map;
}

void report_map(Distribution2d& map, const MapData& data, const MapSamples& samples,
                const Values& signal, const MapDraw& mean, const MapFaults& faults,
                const MapAdvice& advice) {
  const Sides& sides = data.space.sides;
  const RowMatrix fit = map_signal(sides, mean);
  map.fit.resize(signal.size());
  for (Index i = 0; i < fit.rows(); ++i) {
    for (Index j = 0; j < fit.cols(); ++j)
      map.fit[sides[0].axis.order[i] * fit.cols() + sides[1].axis.order[j]] =
          samples.unit * fit(i, j);
  }
  map.residual =
      samples.unit *
      std::sqrt(((view(signal) - view(map.fit)) / samples.unit).squaredNorm() / double(fit.size()));
  Findings findings;
  note_noise(map, findings, data.space, samples);

  const double flat =
      (samples.values.array() - data.space.offset * samples.values.mean()).square().sum();
  const RowMatrix residual = samples.values - fit;
  if (!comes_near(residual, flat, faults.long_side))
    throw std::invalid_argument("no map comes near the samples. " + advice(map.residual));
  if (!shows_signal(flat, residual.squaredNorm(), data.space.level)) {
    map.status = "noise";
    map.peaks.clear();
    findings.emplace_back(no_signal, map.noise);
    return add_warnings(map, findings);
  }
  map.status = "ok";
  note_faults(map, findings, sides, faults);
  note_misfit(map, findings, data, samples.unit, advice);
  for (int k : {0, 1}) {
    const Side& side = sides[k];
    const double factor = mean.factors[k];
    note_range(findings, side, side.log_tau, map.marginals[k].amplitude, {}, k ? "tau2" : "tau1");
    if (side.inverts && !(factor > 1.2 && factor < 2.1))
      findings.emplace_back(odd_inversion, factor, side.axis.name);
    if (side.factor.spread > 0 && !side.inverts && std::abs(factor - 0.85) > 0.35)
      findings.emplace_back(odd_saturation, factor, side.axis.name);
  }
  add_warnings(map, findings);
}

}  // namespace unlaplace::detail
