#include "distribution/finish.hpp"

#include "distribution/field.hpp"

namespace unlaplace::detail {
namespace {

constexpr double outlasting = 0.15;  // of a component: what is left of one that may be a background
constexpr double instant = 2.5;      // times the first bin: a peak that may be the excitation

// Whether it has a hump in the bins that either check of `overreach` looks at.
bool has_outer_hump(const BinSetup& setup, const Values& amplitude, const Array& remaining) {
  for (std::size_t j = 1; j < amplitude.size(); ++j) {
    if (remaining[Index(j)] > outlasting && amplitude[j] > amplitude[j - 1]) return true;
  }
  return setup.presumed.fast_excitation && amplitude[0] > 0;
}

Overreach overreach(const BinSetup& setup, const Source& source, const Distribution& result) {
  const Array& remaining = source.remaining();
  Overreach found{view(result.amplitude).dot(remaining.matrix()) / view(result.amplitude).sum()};
  // A source with bands but no draws leaves its peaks to whoever asks, since they take time.
  const bool unlisted = !source.drawn() && !result.lower.empty() &&
                        has_outer_hump(setup, result.amplitude, remaining);
  const std::vector<Peak> peaks =
      unlisted ? banded_peaks(result, setup.tau, Moment::none) : result.peaks;
  if (peaks.size() < 2) return found;
  for (const Peak& peak : peaks) {
    if (unlisted && peak.probability < 0.9) continue;
    Index j;
    (setup.log_tau - std::log(peak.top)).abs().minCoeff(&j);
    const bool placed = peak.position_interval[1] < 1.3 * peak.position_interval[0];
    found.slow_peak |= setup.presumed.slow_background && !placed && remaining[j] > outlasting;
    if (setup.presumed.fast_excitation && peak.top < instant * setup.tau[0])
      found.fast_share += peak.share;
  }
  return found;
}

// Within its domain, and as the user counts it.
Estimate for_user(const Quantity& quantity, const Estimate& found) {
  const auto read = [&](double value) { return quantity.to_user(quantity.confine(value)); };
  const auto [low, high] = std::minmax({read(found.ends[0]), read(found.ends[1])});
  return {read(found.value), {low, high}};
}

}  // namespace

Distribution finish(const BinSetup& setup, const Source& source, Report& report,
                    const Measured& measured) {
  Distribution result;
  source.add_bins(result);
  std::vector<Estimate> own;
  const std::size_t count =
      report.found_signal() ? setup.quantities.size() : std::size_t(common_quantities);
  for (std::size_t k = 0; k < count; ++k) {
    const Quantity& quantity = setup.quantities[k];
    const Estimate found = for_user(quantity, source.measure(k));
    if (k >= common_quantities) own.push_back(found);
    if (!quantity.value) continue;
    result.*quantity.value = found.value;
    result.*quantity.interval = found.ends;
  }
  if (report.found_signal()) {
    note_range(report.findings, setup, setup.log_tau, result.amplitude,
               overreach(setup, source, result));
    setup.field->conclude({setup, source.drawn(), own, result, report.findings, measured});
  } else {
    result.peaks.clear();
  }
  result.left_out.assign(setup.axis.size(), true);
  for (Index i : source.used()) result.left_out[setup.axis.order[i]] = false;
  for (Index i : report.outliers) result.left_out[setup.axis.order[i]] = true;
  result.skipped = setup.skip.value_or(0);
  report.move_into(result);
  return result;
}

}  // namespace unlaplace::detail
