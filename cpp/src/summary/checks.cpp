#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

constexpr double exact_enough = 1e-6;  // a residual below this share of the signal is no concern

double root_mean_square(const Array& values) { return std::sqrt(values.square().mean()); }

}  // namespace

void note_size(Notes& notes, const Array& residual, double stated, double unit, bool by_sample,
               bool at_most) {
  // Up to a dozen fitted parameters make a residual smaller than the noise.
  const double count = double(residual.size()), free = std::max(count - 12, 1.0);
  const double size = root_mean_square(residual);
  const double low = at_most ? 0 : noise_ratio_limits(free).first * std::sqrt(free / count);
  const bool plausible = size >= low * stated && size <= noise_ratio_limits(count).second * stated;
  if (plausible || std::max(size, stated) <= exact_enough) return;
  notes.push_back(
      (by_sample
           ? format("the residual is %.3g times the stated noise", size / stated)
           : format("the residual has a standard deviation of %.3g, but the stated noise is %.3g",
                    size * unit, stated * unit)) +
      (size < stated ? ", so the result is smoother and less sure than it could be"
                     : ", so either that is too low or the kernel is wrong") +
      ". Leave the noise out to have it estimated");
}

void note_structure(Notes& notes, const Array& residual, bool close_fit) {
  constexpr Index blocks = 16;
  constexpr double outlier = 6.5;  // standard deviations
  const double size = root_mean_square(residual);
  if (!(size > exact_enough)) return;
  const Index count = residual.size(), length = count / blocks;
  const Array z = residual / size;
  const double correlation = (z.head(count - 1) * z.tail(count - 1)).sum() / double(count);
  const double limit = std::max(4 / std::sqrt(double(count)), 0.1), worst = z.abs().maxCoeff();
  double drift = 0;
  for (Index i = 0; close_fit && length >= 8 && i < blocks; ++i) {
    drift += square(z.segment(i * length, length).sum()) / double(length * blocks);
  }

  const std::string far = format("one sample is %.0f standard deviations off", worst);
  const char* reason = correlation > limit || std::sqrt(drift) > 2
                           ? "it stays on one side for long runs"
                       : correlation < -2 * limit ? "odd and even samples differ"
                       : worst > outlier          ? far.c_str()
                                                  : nullptr;
  if (!reason) return;
  notes.push_back(format(
      "the residual is not white noise: %s, so the result may be less certain than it looks. Look "
      "at it in the plot%s",
      reason, close_fit ? "" : ", or use the method 'auto'"));
}

void note_swings(Notes& notes, const Array& f, const Array& t, double least_s) {
  const double swing = f.size() ? (f * t * (-least_s * t).exp()).abs().maxCoeff() : 0;
  if (swing <= 50) return;
  notes.push_back(
      format("f swings %.0f times more than its samples show; if it may grow like exp(ct), give a "
             "shift of c",
             swing));
}

void note_range(Notes& notes, const Array& log_tau, const Array& amplitude,
                const RangeFindings& found, const RangeAdvice& advice, const char* name) {
  // What piles up is still high at the end, where a tail that reaches it would have fallen.
  constexpr double least_share = 0.03, least_height = 0.7, most_remaining = 0.2;
  const Index last = log_tau.size() - 1;
  const double margin = std::min(0.04 * (log_tau[last] - log_tau[0]), 0.5);
  const bool unfinished = found.remaining > most_remaining || found.slow_peak;
  if (unfinished) {
    notes.push_back(
        format("the signal has not decayed within the window: %.2g%% of it is left at the last "
               "sample, so its slowest part may be larger or slower than shown. %s",
               100 * found.remaining, advice.slow));
  }
  for (Index end : {Index(0), last}) {
    const Array distance = (log_tau - log_tau[end]).abs();
    double share = (distance <= margin).select(amplitude, 0).sum() / amplitude.sum();
    const double height = (distance <= margin / 2).select(amplitude, 0).maxCoeff() /
                          (distance <= 4 * margin).select(amplitude, 0).maxCoeff();
    const bool slow = (end == last) != advice.rates;
    if (!(height > least_height)) share = 0;
    if (!slow) share = std::max(share, found.fast_share);
    if (!(share > least_share) || (slow && unfinished)) continue;
    notes.push_back(
        format("%.0f%% of the total piles up at the %s end of %s, near %.3g, so a part beyond it "
               "may be missing from the total and the means. %s",
               100 * share, end ? "upper" : "lower", name, std::exp(log_tau[end]),
               slow ? advice.slow : advice.fast));
  }
}

}  // namespace unlaplace::detail
