// From intensity to volume or number. A sphere scatters as R^6 P(qR), so the faintest tail of small
// ones would outweigh all the rest. Only what the data show to be there is weighed.
#include "fields/scattering/optics.hpp"
#include "fields/scattering/scattering.hpp"
#include "forward/axis.hpp"

namespace unlaplace {
namespace detail {
namespace {

// Of a peak's intensity: its tail of small sizes ends where half of the draws have less below.
// More cuts into true tails, and less lets presumed ones count.
TUNED(faintest_tail, 0.006);
// The bands allow for a tail that is longer by this share, and for a flank that is heavier by this
// power of the size. Both are for each power of the weighting, and more widens them.
CORRECTION(open_tail, 0.23, 0);
CORRECTION(heavier_flank, 1.15, 0);
constexpr double sure = 0.9;          // the probability of a peak that may be weighed
constexpr double first_minimum = 3;   // qR, from which P depends on the particles' index
constexpr double most_beyond = 0.05;  // of the intensity or the weight, that may lie there unsaid
constexpr double one_size = 0.25;     // in ln R: a peak narrower than this may be of a single size
// The data cannot support a weighting whose larger half rests on less of the intensity than this,
// or whose log-mean is open by more than this ratio.
constexpr double least_support = 0.03, widest_ratio = 4;

constexpr Code doubtful_peak{"weighting_doubtful_peak",
                             "a doubtful peak of small sizes, with %.1f%% of the intensity, is "
                             "left out of the weighting. If it is real, it may outweigh the rest"};
constexpr Code unsupported{
    "weighting_unsupported",
    "the data cannot support a weighting by %s: half of the %s rests on %.2g%% of the intensity, "
    "and a fainter tail of smaller sizes could outweigh it. Go by the intensity"};
constexpr Code too_open{"weighting_unsupported",
                        "the data cannot support a weighting by %s: its log-mean is open by a "
                        "factor of %.2g. Go by the intensity"};
constexpr Code rough_form_factor{
    "form_factor",
    "%.0f%% of the %s is from particles so large that their weights may be off by a factor of ten "
    "or more. Give their refractive index with `particle_index`, or measure at a lower angle"};

constexpr Code steep_form_factor{
    "form_factor",
    "a peak with %.0f%% of the intensity lies near a minimum of its form factor, which changes "
    "%.0f "
    "times over within %.0f%% of that size. Its weight may be far off: measure at another angle"};

// P, as a function of tau.
struct FormFactor {
  std::function<double(double)> at;
  double roughness;  // it is not known where this times tau exceeds 1
};

// Rayleigh, Gans and Debye's for a sphere. From its first minimum on, it is the envelope.
double approximate_form_factor(double x) {
  if (x < 1e-2) return 1;
  const double near = std::min(x, first_minimum);
  return square(3 * (std::sin(near) - near * std::cos(near)) / std::pow(near, 3)) *
         std::pow(near / x, 4);
}

// The mean over each bin, whose ripples and minima the bins cannot resolve.
Array bin_means(const FormFactor& form, const Values& tau) {
  constexpr int points = 8;
  const Values edges = bin_edges(tau);
  Array means = Array::Zero(Index(tau.size()));
  for (Index j = 0; j < means.size(); ++j) {
    for (int k = 0; k < points; ++k)
      means[j] += form.at(std::exp(edges[j] + (k + 0.5) / points * (edges[j + 1] - edges[j])));
  }
  return means / points;
}

// P of each bin, for each draw, if its narrow peaks are each of one size. Near a minimum of P that
// differs much from the peak as it is drawn, and the data cannot tell the two apart.
Matrix of_single_sizes(const FormFactor& form, const Array& means, const Distribution& result,
                       const Matrix& draws) {
  const Array tau = view(result.tau);
  Matrix found = means.matrix().replicate(1, draws.cols());
  for (const auto& [first, end] : peak_spans(view(result.amplitude), tau, result.peaks)) {
    const Array logs = tau.segment(first, end - first).log();
    for (Index k = 0; k < draws.cols(); ++k) {
      const Array own = draws.col(k).segment(first, end - first);
      const double centre = (own * logs).sum() / own.sum();
      if ((own * (logs - centre).square()).sum() < square(one_size) * own.sum())
        found.col(k).segment(first, end - first).setConstant(form.at(std::exp(centre)));
    }
  }
  return found;
}

// Sizes are seldom known closely enough to weigh a peak there.
void note_minima(const FormFactor& form, const std::vector<Peak>& peaks, Findings& findings) {
  // In ln R, and as a ratio. Away from its minima, P changes by at most 2.5 over this range.
  constexpr double reach = 0.08, steepest = 3;
  for (const Peak& peak : peaks) {
    const Array near =
        (peak.position * Array::LinSpaced(17, -reach, reach).exp()).unaryExpr(form.at);
    if (const double ratio = near.maxCoeff() / near.minCoeff();
        peak.share > most_beyond && ratio > steepest)
      findings.emplace_back(steep_form_factor, 100 * peak.share, ratio, 100 * reach);
  }
}

// How much each bin counts: in the estimate, and in the other reading that the bands allow for.
std::pair<Array, Array> support(const Distribution& result, const BinnedDraws& draws, double power,
                                Findings& findings) {
  const Array amplitude = view(result.amplitude), tau = view(result.tau);
  Array kept = Array::Zero(tau.size()), tail = kept, flank = 1 + kept;
  const auto spans = peak_spans(amplitude, tau, result.peaks);
  double largest = 0;
  for (const Peak& peak : result.peaks) largest = std::max(largest, peak.share);
  for (std::size_t k = 0; k < spans.size(); ++k) {
    const Peak& peak = result.peaks[k];
    auto [first, end] = spans[k];
    if (peak.probability < sure && peak.share < std::min(largest, 0.2)) {
      if (!kept.any()) findings.emplace_back(doubtful_peak, 100 * peak.share);
      continue;
    }
    Array below = Array::Zero(draws.weights.size());
    for (; first + 1 < end && !kept.any(); ++first) {
      below += draws.amplitudes.row(first).array().transpose();
      if (weighted_quantile(below, draws.estimate_weights, 0.5) > faintest_tail * peak.share) break;
    }
    if (!kept.any()) {
      const double reach = std::pow(std::min(tau[first] / peak.position, 0.7), power * open_tail);
      tail = (tau < tau[first] && tau > reach * tau[first]).cast<double>();
      tail.head(spans[k].first) = 0;
      flank = (peak.position / tau).max(1.0).pow(power * heavier_flank);
    }
    kept.segment(first, end - first) = 1;
  }
  return {kept, flank * (kept + tail)};
}

Distribution reweigh(const Distribution& result, Weighting by, const FormFactor& form) {
  require(result.kernel == "dls",
          "only a result of the kernel 'dls' can be weighted by volume or number");
  const Index bins = Index(result.tau.size()), count = Index(result.draw_weights.size()) / 2;
  require(Index(result.amplitude.size()) == bins && Index(result.draws.size()) == count * bins,
          "the result is incomplete");
  const Array tau = view(result.tau), intensity = view(result.amplitude) / result.total;
  Distribution found = result;
  found.draws.clear();
  found.draw_weights.clear();
  if (result.peaks.empty() || !(result.total > 0)) return found;

  BinnedDraws draws{intensity, {}, Array::Ones(1), Array::Ones(1)};
  if (count) {
    draws.amplitudes = view(result.draws).reshaped(bins, count);
    // Without their leaning to broad draws, whose tails would now count most.
    draws.estimate_weights =
        view(result.draw_weights).head(count).array() * column_norms(draws.amplitudes).square();
    draws.weights = view(result.draw_weights).tail(count);
  }
  const double power = by == Weighting::volume ? 3 : 6;
  Findings findings;
  const auto [kept, allowed] = support(result, draws, power, findings);
  const Array factors = (tau / result.log_mean).pow(-power), means = bin_means(form, result.tau);
  const auto weigh = [&](const Array& counted, const Matrix& form_factors) {
    const Matrix parts =
        scale_rows(draws.amplitudes, counted * factors).cwiseQuotient(form_factors);
    return scale_columns(parts, (parts.colwise().sum().array() + 1e-300).inverse());
  };
  const Matrix as_drawn = means.matrix().replicate(1, draws.amplitudes.cols());
  const Matrix seen = weigh(kept, as_drawn);
  Array shares = product(seen, draws.estimate_weights);
  draws.snapped = draws.amplitudes =
      beside(seen, weigh(allowed, of_single_sizes(form, means, result, draws.amplitudes)));
  draws.remainders = 0 * draws.amplitudes;
  draws.weights = over(draws.weights, draws.weights / 2);
  draws.estimate_weights =
      over(draws.estimate_weights / draws.estimate_weights.sum(), 0 * draws.estimate_weights);
  found.amplitude = to_std(shares /= shares.sum());
  found.total = 1;
  found.log_mean = log_means(shares, tau.log())[0];
  found.lower = found.upper = found.cumulative_lower = found.cumulative_upper = {};
  found.total_interval = found.log_mean_interval = no_interval;
  if (count) {
    add_bands(found, draws, 1);
    found.total_interval = {1, 1};
    found.log_mean_interval =
        interval(log_means(draws.amplitudes, tau.log()), draws.weights, found.log_mean);
  }
  found.peaks = find_peaks(found.amplitude, found.tau, Moment::none, count ? &draws : nullptr);

  const char* name = by == Weighting::volume ? "volume" : "number";
  double smaller = 0, resting = 0;
  for (Index j = 0; j < bins && smaller < 0.5; ++j) {
    smaller += shares[j];
    resting += kept[j] * intensity[j];
  }
  const double open = found.log_mean_interval[1] / found.log_mean_interval[0];
  if (resting < least_support)
    findings.emplace_back(unsupported, name, name, 100 * resting);
  else if (open > widest_ratio)
    findings.emplace_back(too_open, name, open);
  // The weights there are the ones in doubt, so they cannot be the only judge.
  const Array is_rough = kept * (form.roughness * tau > 1).cast<double>();
  if (const double light = (is_rough * intensity).sum(); light > most_beyond)
    findings.emplace_back(rough_form_factor, 100 * light, "intensity");
  else if (const double weight = (is_rough * shares).sum(); weight > most_beyond)
    findings.emplace_back(rough_form_factor, 100 * weight, name);
  note_minima(form, result.peaks, findings);
  add_warnings(found, findings);
  return found;
}

}  // namespace

// By systematic resampling, on the mean of the two weights.
void keep_draws(Distribution& result, const BinnedDraws& draws) {
  const Array band = draws.weights / draws.weights.sum(),
              both = (band + draws.estimate_weights) / 2;
  result.draw_weights.resize(2 * kept_draws);
  double reached = both[0];
  for (Index k = 0, i = 0; k < kept_draws; ++k) {
    while (reached < (double(k) + 0.5) / kept_draws && i + 1 < both.size()) reached += both[++i];
    const Vector shares = draws.amplitudes.col(i) / (draws.amplitudes.col(i).sum() + 1e-300);
    result.draws.insert(result.draws.end(), shares.begin(), shares.end());
    result.draw_weights[k] = draws.estimate_weights[i] / both[i];
    result.draw_weights[kept_draws + k] = band[i] / both[i];
  }
}

}  // namespace detail

Distribution weighted(const Distribution& result, Weighting by, double q_radius_per_tau) {
  using namespace detail;
  const FloatingPointScope floating_point;
  require(q_radius_per_tau >= 0, "q_radius_per_tau must not be negative");
  const auto at = [=](double tau) { return approximate_form_factor(q_radius_per_tau * tau); };
  return reweigh(result, by, {at, q_radius_per_tau / first_minimum});
}

Distribution weighted_by_mie(const Distribution& result, Weighting by, const Optics& optics,
                             double seconds, std::complex<double> particle_index) {
  using namespace detail;
  const FloatingPointScope floating_point;
  const double wave_number = 2 * pi * optics.refractive_index / optics.wavelength;
  const double x_per_tau = wave_number * radii(result, optics, seconds).per_tau;
  require(particle_index.real() > 0 && std::abs(particle_index) <= 100,
          "`particle_index` must have a positive real part, and be at most 100");
  const std::complex<double> m(particle_index.real() / optics.refractive_index,
                               std::abs(particle_index.imag()) / optics.refractive_index);
  require(std::abs(m - 1.0) > 1e-6,
          "`particle_index` is that of the solvent, so the particles would not scatter");
  const auto at = [&](double tau) { return mie_form_factor(x_per_tau * tau, m, optics.angle); };
  return reweigh(result, by, {at, 0});
}

}  // namespace unlaplace
