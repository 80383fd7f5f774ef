#include "bounds/nonnegative.hpp"

namespace unlaplace::detail {
namespace {

constexpr double dependent = 1e-12;  // what a unit column must have outside those in use
constexpr double rounding = 1e-14;   // of a slope, over the norm of the dual
constexpr Index steps_per_row =
    200;  // far more than a search takes, unless rounding makes it cycle

}  // namespace

NonNegativeSet::NonNegativeSet(const Confidence& confidence, const Matrix& kernel, double level,
                               double slack)
    : norms_(column_norms(kernel)),
      columns_(scale_columns(kernel, (norms_ > 0).select(norms_.inverse(), 0))),
      transposed_(columns_.transpose()),
      start_{Face(confidence.y)} {
  Climber fit(*this);
  fit.fit_closest();
  start_ = fit.point_;
  const Index used = start_.face.size();
  const double least = start_.face.turned_y().tail(kernel.rows() - used).squaredNorm();
  const double beyond_slack = square(std::max(std::sqrt(least) - slack, 0.0));
  misfits_ = confidence.misfits(beyond_slack);
  limit_ = square(std::sqrt(confidence.limit(level, beyond_slack, used)) + slack);
  // If some columns can cancel, the sum has no bound, and the searches run down to rounding.
  most_size_ = 1e6 * (confidence.y.norm() + std::sqrt(limit_));
  most_size_ = std::min(most_size_, Climber(*this, 0.1).greatest(norms_));
}

Array NonNegativeSet::amplitudes(const Point& point) const {
  Array all = Array::Zero(size());
  for (std::size_t k = 0; k < point.free.size(); ++k)
    all[point.free[k]] = point.sizes[k] / norms_[point.free[k]];
  return all;
}

NonNegativeSet NonNegativeSet::with_column_between(Index j, double part) const {
  const Vector column =
      (1 - part) * norms_[j] * columns_.col(j) + part * norms_[j + 1] * columns_.col(j + 1);
  NonNegativeSet more = *this;
  more.norms_ = over(norms_, Vector::Constant(1, column.norm()));
  more.columns_ = beside(columns_, column.normalized());
  more.transposed_ = more.columns_.transpose();
  return more;
}

Interval NonNegativeSet::range(const Bracket& c) const {
  return {Climber(*this).least(c.lower), Climber(*this).greatest(c.upper)};
}

// By Dinkelbach's method: the ratio at the maximum of (c - ratio h)'a is the next one. Whatever
// that maximum m is, no ratio exceeds this one by more than m over the least h'a.
double NonNegativeSet::greatest_ratio(const Array& c, const Array& h) const {
  constexpr int most_rounds = 80;
  constexpr double tolerance = 1e-7;
  const Array own = (h > 0 || c > 0).select(c / h, -INFINITY);
  const double least_below = Climber(*this).least(h);
  double bound = own.maxCoeff();
  if (!(least_below > 0)) return bound;
  const Array seen = (norms_ > 0).cast<double>();
  const auto ratio_at = [&](const Array& a) { return (c * a).sum() / (h * a).sum(); };
  const double first = ratio_at(closest());
  double ratio = std::max(first, (norms_ > 0).select(-INFINITY, own).maxCoeff());
  if (std::isinf(ratio)) return ratio;
  Climber climber(*this, tolerance);
  for (int round = 0; round < most_rounds; ++round) {
    const double excess = std::max(climber.greatest(seen * (c - ratio * h)), 0.0) / least_below;
    bound = std::min(bound, ratio + excess);
    const double next = ratio_at(climber.amplitudes());
    if (!(next > ratio) || bound - ratio < 1e3 * tolerance * (ratio - first)) break;
    ratio = next;
  }
  return bound;
}

Climber::Climber(const NonNegativeSet& set, double tolerance)
    : set_(set),
      tolerance_(tolerance),
      point_(set.start_),
      dual_(set.columns_.rows()),
      step_(dual_.size()),
      work_(dual_.size()),
      slopes_(set.size()) {}

// That is Lawson and Hanson's method, for which the residual is the dual.
void Climber::fit_closest() {
  const Array none = Array::Zero(set_.size());
  for (Index count = 0; count < steps_per_row * dual_.size(); ++count) {
    settle(none);
    work_ = -point_.face.turned_y();
    work_.head(point_.face.size()).setZero();
    point_.face.turn_back(work_, dual_);
    double slope;
    const Index j = steepest(none, slope);
    if (!(slope > rounding * dual_.norm()) || dual_.norm() < 1e-6 || !enter(j)) return;
  }
  settle(none);
}

double Climber::greatest(const Array& c) {
  ray_.reset();
  const auto seen = set_.norms_ > 0;
  if ((!seen && c > 0).any()) return INFINITY;
  const Array scaled = seen.select(c / set_.norms_, 0);
  const double scale = scaled.abs().maxCoeff();
  if (!std::isfinite(scale)) return INFINITY;
  return scale > 0 ? scale * climb(scaled / scale) : 0;
}

double Climber::climb(const Array& c) {
  double bound = INFINITY;
  for (Index count = 0; count < steps_per_row * dual_.size(); ++count) {
    const double value = settle(c), length = dual_.norm();
    double slope;
    const Index j = steepest(c, slope);
    const double gap = slope * set_.most_size_;
    bound = std::min(bound, value + gap);
    if (gap <= tolerance_ * std::sqrt(set_.limit_) * length || slope <= rounding * length) break;
    if (!enter(j)) return INFINITY;
  }
  return bound;
}

// Moves to the maximum on the face, which loses each amplitude that falls to zero on the way. With
// z = R'^-1 c and u = Q'y, that lies at R^-1 (u + t z), where t takes it to the ellipsoid. It
// returns that maximum, and sets the dual w = (K a - y) / t.
double Climber::settle(const Array& c) {
  const Face& face = point_.face;
  for (;;) {
    const Index used = face.size(), rest = dual_.size() - used;
    for (Index k = 0; k < used; ++k) work_[k] = c[point_.free[k]];
    face.solve_transposed(work_);
    const double length = work_.head(used).norm();
    const double spare = set_.limit_ - face.turned_y().tail(rest).squaredNorm();
    const double t = length > 0 ? std::sqrt(std::max(spare, 1e-12 * set_.limit_)) / length : 0;
    step_.head(used) = face.turned_y().head(used) + t * work_.head(used);
    const double value = step_.head(used).dot(work_.head(used));
    face.solve(step_);
    for (Index k = 0; k < used; ++k) step_[k] -= point_.sizes[k];
    if (move(1)) continue;
    work_.tail(rest) = (t > 0 ? -1 / t : 0) * face.turned_y().tail(rest);
    face.turn_back(work_, dual_);
    return value;
  }
}

// Of the columns that are not in use, the one with the largest c_j - k_j'w, if that is positive.
Index Climber::steepest(const Array& c, double& slope) {
  multiply(set_.transposed_, dual_, slopes_.data(), slopes_.size());
  slopes_ = c - slopes_;
  for (Index j : point_.free) slopes_[j] = 0;
  slope = std::max(slopes_.maxCoeff(), 0.0);
  return std::find(slopes_.begin(), slopes_.end(), slope) - slopes_.begin();
}

// A column that the others span takes the place of one of them, as in the simplex method. If none
// has to give way, the set is open in that direction.
bool Climber::enter(Index j) {
  Face& face = point_.face;
  double size = 0;
  for (;;) {
    face.turn(&set_.columns_(0, j), work_);
    const Index used = face.size();
    if (work_.tail(work_.size() - used).norm() > dependent) break;
    step_ = -work_;
    face.solve(step_);
    double longest = INFINITY;
    for (Index k = 0; k < used; ++k) {
      if (step_[k] < 0) longest = std::min(longest, -point_.sizes[k] / step_[k]);
    }
    if (std::isinf(longest)) {
      ray_ = Point{face, point_.free, to_std(step_.head(used))};
      ray_->free.push_back(j);
      ray_->sizes.push_back(1);
      return false;
    }
    move(INFINITY);
    size += longest;
  }
  face.append(work_);
  point_.free.push_back(j);
  point_.sizes.push_back(size);
  return true;
}

// Along `step_`, by at most this multiple of it. It returns whether an amplitude stopped it.
bool Climber::move(double most) {
  const Index used = point_.face.size();
  Index stopped = -1;
  for (Index k = 0; k < used; ++k) {
    if (!(step_[k] < 0 && point_.sizes[k] < -most * step_[k])) continue;
    most = -point_.sizes[k] / step_[k];
    stopped = k;
  }
  for (Index k = 0; k < used; ++k)
    point_.sizes[k] = std::max(point_.sizes[k] + most * step_[k], 0.0);
  if (stopped < 0) return false;
  point_.face.remove(stopped);
  point_.free.erase(point_.free.begin() + stopped);
  point_.sizes.erase(point_.sizes.begin() + stopped);
  return true;
}

}  // namespace unlaplace::detail
