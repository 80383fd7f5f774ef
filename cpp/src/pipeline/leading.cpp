#include "pipeline/leading.hpp"

#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// Leaving out samples must lower chi-squared by this much: about four standard deviations.
constexpr double first_price = 16, further_price = 7;
// One high first sample can pass for a very fast peak, so it needs less, if it is this far out.
constexpr double spike_price = 5, spike_height = 6;

Whitener without_first(Array weights, Index count) {
  weights.head(count) = 0;
  return Whitener(weights);
}

}  // namespace

LeadingTest::LeadingTest(const Subspace& space, const Model& model, const Array& weights)
    : suspects_(std::min<Index>(5, weights.size() / 8)),
      weights_(weights.head(suspects_)),
      later_(space, without_first(weights, suspects_)) {
  const Array& x = space.x();
  const double low = fastest_resolved(x);
  const Array times = log_grid(low, 100, std::max(0.1, std::log(100 / low) / 600));
  kernel_.resize(suspects_ + space.size(), times.size());
  kernel_.topRows(suspects_) =
      weights_.matrix().asDiagonal() * model.components(x.head(suspects_), times);
  kernel_.bottomRows(space.size()) =
      later_.respond(space.from_nodes() * model.components(space.nodes(), times));
  constant_ = Vector::Zero(kernel_.rows());
  if (space.constants()) {
    constant_.head(suspects_) = weights_;
    constant_.tail(space.size()) = later_.respond(space.from_nodes().rowwise().sum());
  }
  if (model.rises()) weights_ = -weights_, kernel_ = -kernel_;
  fastest_ = (times < 1.5 * low).select(weights[0] * (-x[0] / times).exp(), 0);
  sign_ = model.rises() ? -1 : 1;
  for (Index skipped = 0; skipped <= suspects_; ++skipped) {
    Shortened& fit = fits_.emplace_back();
    fit.kernel = kernel_.bottomRows(kernel_.rows() - skipped);
    fit.kernel.leftCols((times < seen_after_skip * x[skipped]).count()).setZero();
    fit.direction = constant_.tail(fit.kernel.rows()).normalized();
    fit.kernel -= fit.direction * (fit.direction.transpose() * fit.kernel);
    fit.gram = fit.kernel.transpose() * fit.kernel;
  }
}

Index LeadingTest::count_wild(const Vector& values, double level) const {
  if (suspects_ == 0) return 0;
  const Projection later = later_.project(sign_ / level * values);
  Vector row(kernel_.rows());
  row << weights_ * values.head(suspects_).array() / level, later.coordinates;
  Nnls nnls(kernel_.cols());
  Vector misfit(suspects_ + 1);
  double variance = 1, first_excess = 0, fastest_part = 0;
  for (Index skipped = suspects_; skipped >= 0; --skipped) {
    const Shortened& fit = fits_[skipped];
    Vector data = row.tail(row.size() - skipped);
    data -= fit.direction.dot(data) * fit.direction;
    const Vector& x = nnls.solve(fit.gram, fit.kernel.transpose() * data);
    misfit[skipped] = (data - fit.kernel * x).squaredNorm();
    if (skipped == suspects_) {
      // Judge by the scatter that is there, and allow for how few samples may show it. The
      // grid itself misses a sharp decay by a little, which must not count against a sample.
      const double free = std::max(1.0, later_.samples() - skipped - (x.array() > 0).count());
      variance = std::max({1.0, (misfit[skipped] + later.leftover) / free,
                           1e-7 * row.head(suspects_).squaredNorm() / suspects_}) *
                 (1 + 12 / free);
    }
    if (skipped == 1) {
      const Vector rest = row - kernel_ * x, others = constant_.tail(row.size() - 1);
      first_excess = rest[0] - others.dot(rest.tail(others.size())) /
                                   (others.squaredNorm() + 1e-300) * constant_[0];
      fastest_part = fastest_.dot(x);
    }
  }
  // Where the later samples already call for the fastest decays, faster ones are no surprise.
  if (first_excess > 0 && first_excess < 0.5 * fastest_part) misfit[0] = misfit[1];
  double best = 0;
  Index wild = 0;
  for (Index skipped = 1; skipped <= suspects_; ++skipped) {
    const bool spike = first_excess > spike_height * std::sqrt(variance);
    const double price = (spike ? spike_price : first_price) + further_price * (skipped - 1);
    const double gain = (misfit[0] - misfit[skipped]) / variance - price;
    if (gain > best) best = gain, wild = skipped;
  }
  return wild;
}

}  // namespace unlaplace::detail
