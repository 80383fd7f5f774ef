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
      by_sample
          ? format("the residual is %.3g times the stated noise", size / stated)
          : format("the residual has a standard deviation of %.3g, but the stated noise is %.3g",
                   size * unit, stated * unit));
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

  std::string reason;
  if (correlation > limit || correlation < -2 * limit) {
    reason = format("neighbouring samples have a correlation of %.2f", correlation);
  } else if (std::sqrt(drift) > 2) {
    reason = format("it drifts %.1f times as far as chance allows", std::sqrt(drift));
  } else if (worst > outlier) {
    reason = format("one sample is %.1f standard deviations off", worst);
  } else {
    return;
  }
  notes.push_back("the residual is not white noise: " + reason +
                  ", so the result may be less certain than it looks");
}

void note_swings(Notes& notes, const Array& f, const Array& t, double least_s) {
  const double swing = f.size() ? (f * t * (-least_s * t).exp()).abs().maxCoeff() : 0;
  if (swing <= 50) return;
  notes.push_back(
      format("f swings %.0f times more than its samples show; if it may grow like exp(ct), give a "
             "shift of c",
             swing));
}

void note_range(Notes& notes, const Array& log_tau, const Array& amplitude, double remaining,
                const char* name) {
  const double low = log_tau[0], high = log_tau[log_tau.size() - 1];
  const double margin = std::min(0.04 * (high - low), 0.5);
  for (double end : {low, high}) {
    const double share =
        ((log_tau - end).abs() <= margin).select(amplitude, 0).sum() / amplitude.sum();
    if (!(share > 0.07)) continue;
    notes.push_back(
        format("%.0f%% of the total piles up at the %s end of %s, near %.3g: the true values may "
               "lie beyond it, or there may be an offset",
               100 * share, end == low ? "lower" : "upper", name, std::exp(end)));
  }
  if (remaining > 0.05) {
    notes.push_back(
        format("the signal has not decayed within the window: %.0f%% of it is left at the last "
               "sample, so its slowest part is poorly known",
               100 * remaining));
  }
}

}  // namespace unlaplace::detail
