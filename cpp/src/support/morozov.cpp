#include "support/morozov.hpp"

namespace unlaplace::detail {
namespace {

// Where the curve y = A + B exp(-p x) through three points, in order of x, has y = 1. NaN if
// there is no such curve or point. A squared residual looks like this: a plateau plus a power law.
double cross_plateau_curve(const double x[3], const double y[3]) {
  const double ratio = (y[0] - y[1]) / (y[1] - y[2]), before = x[1] - x[0], after = x[2] - x[1];
  if (!(ratio > before / after) || !std::isfinite(ratio)) return NAN;
  double p = std::log(ratio * after / before) * 2 / (before + after);
  for (int step = 0; step < 6; ++step) p = std::log1p(-ratio * std::expm1(-p * after)) / before;
  const double b = (y[1] - y[2]) / -std::expm1(-p * after), a = y[1] - b;
  return a < 1 ? x[1] - std::log((1 - a) / b) / p : INFINITY;
}

}  // namespace

MorozovSearch::MorozovSearch(const Morozov& rule, const Discrepancy& discrepancy)
    : rule_(rule), discrepancy_(discrepancy), bound_(rule.tau * discrepancy.delta) {
  require_positive(rule.tau, "tau");
  require(rule.q > 0 && rule.q < 1 - 1e-9, "q must lie between 0 and 1");
  require_positive(rule.beta0, "beta0");
  require(discrepancy.delta >= 0 && std::isfinite(discrepancy.delta),
          "noise must be finite and not negative");
  require_positive(discrepancy.lowest_beta, "the lowest beta");
  last_ = std::max<Index>(0, Index(index_of(discrepancy.lowest_beta)));
  passing_ = last_ + 1;
  solves_left_ = std::max(12, int(std::ceil(std::log2(last_ + 2.0))));
  probes_.reserve(solves_left_);
}

double MorozovSearch::beta_at(Index k) const { return rule_.beta0 * std::pow(rule_.q, double(k)); }

double MorozovSearch::index_of(double beta) const {
  return (std::log(beta) - std::log(rule_.beta0)) / std::log(rule_.q);
}

// The fractional index at which the residual is expected to cross the bound.
double MorozovSearch::predict() {
  if (probes_.empty()) return index_of(discrepancy_.first_beta);
  const auto excess = [&](const Probe& probe) { return std::log(probe.residual / bound_); };
  const auto distance = [&](const Probe& probe) {
    return std::max(failing_ - probe.k, probe.k - passing_);
  };
  std::sort(probes_.begin(), probes_.end(),
            [&](const Probe& a, const Probe& b) { return distance(a) < distance(b); });
  const Probe a = probes_[0];
  if (probes_.size() == 1) {
    // With one point, guess the slope, and overshoot so that the next brackets the answer.
    const double log_step = 1.5 * excess(a) + std::copysign(0.7, excess(a));
    return a.k - log_step / std::log(rule_.q);
  }
  const Probe b = probes_[1];
  if (probes_.size() > 2) {
    std::sort(probes_.begin(), probes_.begin() + 3,
              [](const Probe& first, const Probe& second) { return first.k < second.k; });
    double x[3], y[3];
    for (int i = 0; i < 3; ++i) {
      x[i] = probes_[i].k;
      y[i] = square(probes_[i].residual / bound_);
    }
    const double crossing = cross_plateau_curve(x, y);
    if (!std::isnan(crossing)) return crossing;
  }
  return a.k + (b.k - a.k) * excess(a) / (excess(a) - excess(b));
}

std::optional<double> MorozovSearch::next() {
  if (passing_ - failing_ == 1 || solves_left_ == 0) return std::nullopt;
  double guess = predict();
  if (std::isnan(guess)) guess = 0.5 * (failing_ + passing_);
  // Whichever way this solve goes, bisection must be able to finish with those that remain.
  const double reach = std::ldexp(1.0, --solves_left_);
  if (passing_ - failing_ <= 2 * reach) {
    guess = std::clamp(guess, passing_ - reach, failing_ + reach);
  } else {
    guess = 0.5 * (failing_ + passing_);
  }
  pending_ = Index(std::round(std::clamp(guess, failing_ + 1.0, passing_ - 1.0)));
  return beta_at(pending_);
}

void MorozovSearch::narrow(const Probe& probe) {
  if (probe.residual <= bound_) {
    passing_ = std::min(passing_, probe.k);
  } else if (probe.k < passing_) {
    failing_ = std::max(failing_, probe.k);
  }
}

void MorozovSearch::report(double residual) {
  if (!std::isfinite(residual)) throw std::runtime_error("the residual is not finite");
  probes_.push_back({pending_, residual});
  narrow(probes_.back());
  if (failing_ < last_) return;
  bound_met_ = false;
  bound_ = residual * std::max(rule_.tau, 1.0) *
           std::sqrt(1 + discrepancy_.overfit / discrepancy_.samples);
  std::sort(probes_.begin(), probes_.end(),
            [](const Probe& a, const Probe& b) { return a.k < b.k; });
  failing_ = -1;
  for (const Probe& probe : probes_) narrow(probe);
}

Finding morozov_finding(double beta, double residual, double bound, bool met) {
  static constexpr Code at_bound{
      "beta_at_bound",
      "the search ended on its upper bound, beta = %.3g: the residual there, %.3g, is already "
      "within Morozov's bound of %.3g, so the noise hides the signal"};
  static constexpr Code unstable{
      "no_stable_beta",
      "no stable beta meets Morozov's bound of %.3g on the residual: at beta = %.3g it is %.3g, so "
      "the result may be too smooth or too rough. Check the stated noise and the model"};
  return met ? Finding(at_bound, beta, residual, bound) : Finding(unstable, bound, beta, residual);
}

}  // namespace unlaplace::detail
