#include "map/stages.hpp"

#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

void note_noise(Distribution2d& map, const MapSpace& space, const MapSamples& samples) {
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
    map.warnings.push_back(format(
        "the samples scatter by %.3g, but the stated noise is %.3g%s",
        samples.unit * space.found_level, samples.unit * *samples.stated,
        as_stated
            ? ", so the map is smoother than it could be. Leave the noise out to have it estimated"
            : "; the larger was used"));
  }
}

void note_faults(Distribution2d& map, const Sides& sides, const MapFaults& faults) {
  if (faults.echoes.variance.size()) {
    map.noise_model += "; unsteady first echoes";
    map.warnings.push_back(format(
        "the first echoes are unsteady, so %td along %s count for less, and a part that only they "
        "see may be missed or misplaced. Make the start steadier if such a part matters",
        std::max<Index>((faults.echoes.variance > 3).count(), 1),
        sides[faults.long_side].axis.name));
  }
  if (faults.spikes) {
    map.noise_model += format("; %td outlier%s", faults.spikes, faults.spikes > 1 ? "s" : "");
    map.warnings.push_back(format(
        "replaced %td of the samples as outliers; check the signal for spikes", faults.spikes));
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

void note_misfit(Distribution2d& map, const MapData& data, double unit, const MapAdvice& advice) {
  const MapSpace& space = data.space;
  // As a share of the signal, and no more than there is.
  const double excess = std::sqrt((data.errors.square() - square(space.level)).sum());
  const double share =
      std::min(excess, data.level * std::sqrt(double(space.size()))) / space.y.norm();
  if (share < 1e-4) return;
  map.noise_model += "; a smooth misfit";
  map.warnings.push_back(
      format("misfit: the map misses the samples by %.2g%% of the signal in the root mean square, "
             "where the noise is %.2g%%, which widens the intervals. ",
             100 * map.residual / unit, 100 * map.noise / unit) +
      (share > 0.02 || map.residual > 3 * map.noise ? advice(map.residual)
                                                    : "Look at the residual in the plot"));
}

}  // namespace

Distribution2d zero_map(const Sides& sides) {
  Distribution2d map;
  map.tau1 = sides[0].tau, map.tau2 = sides[1].tau;
  map.amplitude = map.lower = map.upper = Values(sides[0].bins() * sides[1].bins());
  for (int k : {0, 1}) {
    const Values zeros(sides[k].bins());
    map.marginals[k] = {sides[k].tau, zeros, zeros, zeros};
  }
  map.fit.resize(sides[0].samples() * sides[1].samples());
  map.total = map.offset = map.noise = map.residual = 0,
  map.total_interval = map.offset_interval = {0, 0};
  map.noise_model = "none", map.status = "zero",
  map.warnings = {"the signal is zero at all samples"};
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
  note_noise(map, data.space, samples);

  const double flat =
      (samples.values.array() - data.space.offset * samples.values.mean()).square().sum();
  const RowMatrix residual = samples.values - fit;
  if (!comes_near(residual, flat, faults.long_side))
    throw std::invalid_argument("no map comes near the samples. " + advice(map.residual));
  if (!shows_signal(flat, residual.squaredNorm(), data.space.level)) {
    map.status = "noise", map.peaks.clear(), map.warnings.push_back(no_signal_message(map.noise));
    return;
  }
  map.status = "ok";
  note_faults(map, sides, faults);
  note_misfit(map, data, samples.unit, advice);
  for (int k : {0, 1}) {
    note_range(map.warnings, sides[k].log_tau, view(map.marginals[k].amplitude), {},
               sides[k].model->advice(), k ? "tau2" : "tau1");
    if (sides[k].inverts && !(mean.factors[k] > 1.2 && mean.factors[k] < 2.1)) {
      map.warnings.push_back(format(
          "the inversion factor is %.3g, where 1.5 to 2 is usual; is 'inversion' the kernel of %s, "
          "and does the signal recover?",
          mean.factors[k], sides[k].axis.name));
    }
    if (sides[k].factor.spread > 0 && !sides[k].inverts &&
        std::abs(mean.factors[k] - 0.85) > 0.35) {
      map.warnings.push_back(
          format("the saturation factor is %.3g, where 0.8 to 1 is usual; is 'saturation' the "
                 "kernel of %s?",
                 mean.factors[k], sides[k].axis.name));
    }
  }
}

}  // namespace unlaplace::detail
