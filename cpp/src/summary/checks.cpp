#include "summary/checks.hpp"

namespace unlaplace::detail {
namespace {

constexpr double exact_enough = 1e-6;  // a residual below this share of the signal is no concern

#define LEAVE_IT_OUT ". Leave the noise out to have it estimated"
constexpr Code noise_overstated{
    "noise_overstated",
    "the residual %s, so the result is smoother and less sure than it could be" LEAVE_IT_OUT,
    Subject::samples};
constexpr Code noise_understated{
    "noise_understated",
    "the residual %s, so either that is too low or the kernel is wrong" LEAVE_IT_OUT,
    Subject::samples};

#define NOT_WHITE(reason)                    \
  "the residual is not white noise: " reason \
  ", so the result may be less certain than it looks. Look at it in the plot%s"
constexpr Code residual_runs{"residual_runs", NOT_WHITE("it stays on one side for long runs")};
constexpr Code residual_alternates{"residual_alternates", NOT_WHITE("odd and even samples differ")};
constexpr Code residual_spike{"residual_spike",
                              NOT_WHITE("one sample is %.0f standard deviations off")};

constexpr Code swings{"swings",
                      "f swings %.0f times more than its samples show; if it may grow like "
                      "exp(ct), give a shift of c with `shift`"};
constexpr Code not_decayed{
    "not_decayed",
    "the signal has not decayed within the window: %.2g%% of it is left at the last sample, so its "
    "slowest part may be larger or slower than shown. %s",
    Subject::distribution};
#define PILES_UP                                                                             \
  "%.0f%% of the total piles up at the %s end of %s, near %.3g, so a part beyond it may be " \
  "missing from the total and the means. %s"
constexpr Code piles_up_fast{"piles_up_fast", PILES_UP, Subject::distribution};
constexpr Code piles_up_slow{"piles_up_slow", PILES_UP, Subject::distribution};

const char* slow_advice(const Forward& forward) {
  if (forward.presumed.advice.slow) return forward.presumed.advice.slow;
  return forward.model->has_constant
             ? "Measure for longer, or check for a sloping background"
             : "Measure for longer, or fit an offset with `offset=True` if it levels off";
}

double root_mean_square(const Array& values) { return std::sqrt(values.square().mean()); }

}  // namespace

void note_size(Findings& findings, const Array& residual, double stated, double unit,
               bool by_sample, bool at_most) {
  // Up to a dozen fitted parameters make a residual smaller than the noise.
  const double count = double(residual.size()), free = std::max(count - 12, 1.0);
  const double size = root_mean_square(residual);
  const double low = at_most ? 0 : noise_ratio_limits(free).first * std::sqrt(free / count);
  const bool plausible = size >= low * stated && size <= noise_ratio_limits(count).second * stated;
  if (plausible || std::max(size, stated) <= exact_enough) return;
  findings.emplace_back(
      size < stated ? noise_overstated : noise_understated,
      by_sample ? format("is %.3g times the stated noise", size / stated)
                : format("has a standard deviation of %.3g, but the stated noise is %.3g",
                         size * unit, stated * unit));
}

void note_structure(Findings& findings, const Array& residual, bool close_fit) {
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

  const char* advice = close_fit ? "" : ", or use the method 'auto'";
  if (correlation > limit || std::sqrt(drift) > 2) {
    findings.emplace_back(residual_runs, advice);
  } else if (correlation < -2 * limit) {
    findings.emplace_back(residual_alternates, advice);
  } else if (worst > outlier) {
    findings.emplace_back(residual_spike, worst, advice);
  }
}

void note_swings(Findings& findings, const Array& f, const Array& t, double least_s) {
  const double swing = f.size() ? (f * t * (-least_s * t).exp()).abs().maxCoeff() : 0;
  if (swing > 50) findings.emplace_back(swings, swing);
}

void note_range(Findings& findings, const Forward& forward, const Array& log_tau,
                const Values& values, const Overreach& found, const char* name) {
  // What piles up is still high at the end, where a tail that reaches it would have fallen.
  constexpr double least_share = 0.03, least_height = 0.7, most_remaining = 0.2;
  const ArrayView amplitude(values.data(), log_tau.size());
  const Index last = log_tau.size() - 1;
  const double margin = std::min(0.04 * (log_tau[last] - log_tau[0]), 0.5);
  const bool unfinished = found.remaining > most_remaining || found.slow_peak;
  if (unfinished) findings.emplace_back(not_decayed, 100 * found.remaining, slow_advice(forward));
  for (Index end : {Index(0), last}) {
    const auto within = [&](double reach) {
      return ((log_tau - log_tau[end]).abs() <= reach).select(amplitude, 0);
    };
    double share = within(margin).sum() / amplitude.sum();
    if (!(within(margin / 2).maxCoeff() > least_height * within(4 * margin).maxCoeff())) share = 0;
    const bool slow = (end == last) != forward.model->has_rates;
    if (!slow) share = std::max(share, found.fast_share);
    if (!(share > least_share) || (slow && unfinished)) continue;
    findings.emplace_back(slow ? piles_up_slow : piles_up_fast, 100 * share,
                          end ? "upper" : "lower", name, std::exp(log_tau[end]),
                          slow ? slow_advice(forward) : forward.presumed.advice.fast);
  }
}

}  // namespace unlaplace::detail
