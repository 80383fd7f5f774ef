#include "logtime/tasks.hpp"

namespace unlaplace::detail {
namespace {

constexpr double log_time_step = 0.08;
// Before the samples can resolve it, Vf levels off, which would make f blow up at 0.
constexpr double earliest_resolved = 0.3;

// The trapezoid rule's weights, shared among repeated points.
Array trapezoid_weights(const Array& x) {
  Array weights(x.size());
  for (Index first = 0, end; first < x.size(); first = end) {
    end = std::upper_bound(x.begin() + first, x.end(), x[first]) - x.begin();
    const double span = x[std::min(end, x.size() - 1)] - x[std::max<Index>(first - 1, 0)];
    weights.segment(first, end - first) = span / double(2 * (end - first));
  }
  return weights;
}

}  // namespace

SignedLogTime::SignedLogTime(const Subspace& space, const Array& sigma, const Array& t,
                             const Mollifier& mollifier, bool nonneg)
    : spacing_(trapezoid_weights(space.x())),
      reduction_(space, Whitener({sigma.square() * spacing_.mean() / spacing_})),
      scale_(std::sqrt(spacing_.mean())),
      grid_(log_grid(0.01, 40 / lowest_positive(space.x()), log_time_step)),
      places_((t.max(earliest_resolved) / grid_[0]).log() / log_time_step),
      at_nodes_(
          scale_columns(decays(space.nodes(), grid_.inverse()), (log_time_step * grid_).sqrt())),
      nonneg_(nonneg) {
  const RowMatrix kernel = scale_ * reduction_.respond(product(space.from_nodes(), at_nodes_));
  problem_ = std::make_unique<LogTime>(table(kernel),
                                       LogTimeSettings{log_time_step, mollifier, nonneg, false});
}

double SignedLogTime::relative_noise(const Vector& values, double level) const {
  return level * std::sqrt(double(values.size())) / reduction_.whitener()(values).norm();
}

SignedLogTime::Result SignedLogTime::solve(const Vector& values, double level, double beta,
                                           Executor& executor) const {
  const Projection data = reduction_.project(values);
  const Vector y = scale_ * data.coordinates;
  const double delta = level * std::sqrt(double(values.size()));
  const double samples = square(spacing_.sum()) / spacing_.square().sum();
  LogTimeSolution solution = problem_->solve(
      {y.data(), square(scale_) * data.leftover, beta, scale_ * delta, samples}, executor);
  solution.residual /= scale_;
  const Vector v = view(solution.v);
  const Array f = interpolate_cubic(v.array() / (log_time_step * grid_).sqrt(), places_);
  return {nonneg_ ? Array(f.max(0.0)) : f, product(at_nodes_, v), std::move(solution), delta};
}

}  // namespace unlaplace::detail
