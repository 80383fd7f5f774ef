#include "priors/blobs.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

enum { volume, centre1, centre2, width1, width2, angle, bend, skew1, skew2, power1, power2, power };
constexpr double usual_log_volume = -1.3, volume_spread = 1.3, width_spread = 1, angle_spread = 0.9;
constexpr double bend_spread = 0.3, skew_spread = 0.5, power_spread = 1.2;
constexpr double most_skew = 0.9;
// Each blob costs this much log prior. More hides faint peaks, and less admits false ones.
TUNED(blob_cost, 2);
// Blobs that overlap may be patching together one hump of another shape, and cost this much more.
// Less resolves closer peaks, and splits more humps.
TUNED(blob_overlap_cost, 10);

// Every blob is blurred by this many bins, so that it can lie between them. A second difference
// then takes the blur out of its signal again.
constexpr double blur = 0.6;

Matrix sharpened_rows(const Matrix& image) {
  const Index n = image.rows() - 2;
  const Matrix flow = square(blur) / 2 * image.middleRows(1, n);
  Matrix result = image;
  result.topRows(n) -= flow;
  result.middleRows(1, n) += 2 * flow;
  result.bottomRows(n) -= flow;
  return result;
}

Matrix sharpened(const Matrix& image) {
  return sharpened_rows(sharpened_rows(image).transpose()).transpose();
}

// ((1 + x)^p - 1) / p, which is x for small x, with its derivatives.
struct Power {
  Power(const Array& x, double z, bool derive) {
    const double p = std::exp(std::clamp(power_spread * z, -4.0, 3.5));
    const Array log = (1 + x).log().min(40 / p), grown = (p * log).exp();
    value = (grown - 1) / p;
    if (derive) {
      by_x = grown / (1 + x);
      by_z = power_spread * (grown * log - value);
    }
  }
  Array value, by_x, by_z;
};

// x, stretched on one side of zero and squeezed on the other.
struct Skew {
  Skew(const Array& x, double z, bool derive) {
    const double t = std::tanh(skew_spread * z);
    const Array root = (1 + x.square()).sqrt();
    value = x - most_skew * t * (root - 1);
    if (!derive) return;
    by_x = 1 - most_skew * t * x / root;
    by_z = most_skew * skew_spread * (1 - t * t) * (1 - root);
  }
  Array value, by_x, by_z;
};

}  // namespace

Blobs::Blobs(const Sides& sides, std::vector<Kind> kinds)
    : kinds_(std::move(kinds)),
      rows_(sides[0].bins()),
      cols_(sides[1].bins()),
      first_(bin_places(sides[0]).replicate(cols_, 1)),
      second_(bin_places(sides[1]).transpose().replicate(rows_, 1).reshaped()),
      areas_(product(Array(sides[0].widths * sides[0].visibility.max(1e-6)),
                     Array(sides[1].widths * sides[1].visibility.max(1e-6)).transpose())
                 .reshaped()),
      reach_{double(rows_) / 3.5, double(cols_) / 3.5},
      usual_width_(0.4 / std::sqrt(sides[0].step * sides[1].step)) {
  for (const Kind& kind : kinds_)
    starts_.push_back(starts_.back() + (kind.supple ? supple_size : plain_size));
}

double Blobs::log_prior(const Vector& z) const {
  constexpr double much_overlap = 0.2;
  double log = 0;
  for (std::size_t i = 1; i <= kinds_.size(); ++i)
    log += std::log(double(i)) - blob_cost;  // they may come in any order

  std::vector<Vector> roots;
  for (std::size_t i = 0; i < kinds_.size(); ++i) {
    roots.push_back(hump(z, i, nullptr).sqrt().matrix().normalized());
    double overlap = 0;
    for (std::size_t j = 0; j < i; ++j) overlap += roots[i].dot(roots[j]);
    log -= blob_overlap_cost * std::min(overlap / much_overlap, 1.0);
  }
  return log;
}

Vector Blobs::parameters_of(const Ellipse& e) const {
  Vector z = Vector::Zero(plain_size);
  z[volume] = (std::log(std::max(e.volume, 1e-6)) - usual_log_volume) / volume_spread;
  for (int k : {0, 1}) {
    z[centre1 + k] = e.centre[k] / reach_[k];
    z[width1 + k] = std::log(e.widths[k] / usual_width_) / width_spread;
  }
  return z;
}

Ellipse Blobs::ellipse(const Vector& all, std::size_t blob) const {
  const Array z = all.segment(starts_[blob], plain_size).array().min(12.0).max(-12.0);
  return {std::exp(usual_log_volume + volume_spread * z[volume]),
          {reach_[0] * z[centre1], reach_[1] * z[centre2]},
          {usual_width_ * std::exp(width_spread * z[width1]),
           usual_width_ * std::exp(width_spread * z[width2])},
          kinds_[blob].angle + angle_spread * z[angle]};
}

Array Blobs::hump(const Vector& all, std::size_t blob, Eigen::ArrayXXd* slopes) const {
  const double* z = all.data() + starts_[blob];
  const Ellipse e = ellipse(all, blob);
  const double c = std::cos(e.angle), s = std::sin(e.angle);
  const double along = std::hypot(e.widths[0], blur), across = std::hypot(e.widths[1], blur);
  const Array u = c / along * (first_ - e.centre[0]) + s / along * (second_ - e.centre[1]);
  const Array v = c / across * (second_ - e.centre[1]) - s / across * (first_ - e.centre[0]);
  if (slopes) slopes->resize(u.size(), starts_[blob + 1] - starts_[blob]);
  Array depth, by_u, by_v;  // minus the logarithm, and its derivatives
  if (kinds_[blob].supple) {
    const double curve = bend_spread * along / across;
    const Skew x(u, z[skew1], slopes), y(v - curve * z[bend] * u.square(), z[skew2], slopes);
    const Power p(0.5 * x.value.square(), z[power1], slopes),
        q(0.5 * y.value.square(), z[power2], slopes);
    const Power sum(p.value + q.value, z[power], slopes);
    depth = sum.value;
    if (slopes) {
      const Array by_x = sum.by_x * p.by_x * x.value, by_y = sum.by_x * q.by_x * y.value;
      by_v = by_y * y.by_x;
      by_u = by_x * x.by_x - 2 * curve * z[bend] * u * by_v;
      slopes->col(bend) = curve * by_v * u.square();
      slopes->col(skew1) = -by_x * x.by_z;
      slopes->col(skew2) = -by_y * y.by_z;
      slopes->col(power1) = -sum.by_x * p.by_z;
      slopes->col(power2) = -sum.by_x * q.by_z;
      slopes->col(power) = -sum.by_z;
    }
  } else {
    depth = 0.5 * (u.square() + v.square());
    if (slopes) {
      by_u = u;
      by_v = v;
    }
  }
  if (slopes) {
    Array wider1 = by_u * u, wider2 = by_v * v;
    if (kinds_[blob].supple) {
      const Array bent = z[bend] * slopes->col(bend);
      wider1 += bent;
      wider2 -= bent;
    }
    slopes->col(volume).setZero();
    slopes->col(centre1) = reach_[0] * (c / along * by_u - s / across * by_v);
    slopes->col(centre2) = reach_[1] * (s / along * by_u + c / across * by_v);
    slopes->col(width1) = width_spread * square(e.widths[0] / along) * wider1;
    slopes->col(width2) = width_spread * square(e.widths[1] / across) * wider2;
    slopes->col(angle) = angle_spread * (along / across * by_v * u - across / along * by_u * v);
  }
  depth -= depth.minCoeff();
  // Exact zeros far out, where the derivatives above may be huge.
  const Array values = areas_ * ((-depth.min(40.0)).exp() - 1e-17).max(0.0);
  return e.volume / values.sum() * values;
}

Matrix Blobs::amplitudes(const Vector& z) const {
  Array sum = Array::Zero(areas_.size());
  for (std::size_t i = 0; i < kinds_.size(); ++i) sum += hump(z, i, nullptr);
  return sharpened(sum.reshaped(rows_, cols_));
}

// Each blob without its dips below zero, and tilted back to its own volume and centre.
Matrix Blobs::shown(const Vector& z) const {
  Array sum = Array::Zero(areas_.size());
  for (std::size_t i = 0; i < kinds_.size(); ++i) {
    const Array exact = sharpened(hump(z, i, nullptr).reshaped(rows_, cols_)).reshaped();
    Array clipped = exact.max(0.0);
    for (const Array* places : {&first_, &second_, &first_, &second_}) {
      const Array off = *places - (exact * *places).sum() / exact.sum();
      const double tilt = (clipped * off).sum() / ((clipped * off.square()).sum() + 1e-300);
      clipped *= (1 - tilt * off).max(0.5);
    }
    sum += exact.sum() / clipped.sum() * clipped;
  }
  return sum.reshaped(rows_, cols_);
}

Matrix Blobs::derivatives(const Vector& z, const MapSpace& space,
                          const Responses& responses) const {
  const Matrix left = product(responses[0], sharpened_rows(Matrix::Identity(rows_, rows_)));
  const Matrix right =
      product(responses[1], sharpened_rows(Matrix::Identity(cols_, cols_))).transpose();
  Matrix result(size(), space.size()), halves;
  Eigen::ArrayXXd slopes;
  for (std::size_t i = 0; i < kinds_.size(); ++i) {
    const Array values = hump(z, i, &slopes);
    for (Index k = 1; k < slopes.cols(); ++k)
      slopes.col(k) = values * (slopes.col(k) - (values * slopes.col(k)).sum() / values.sum());
    slopes.col(volume) = volume_spread * values;
    halves = product(left, Eigen::Map<Matrix>(slopes.data(), rows_, cols_ * slopes.cols()));
    for (Index k = 0; k < slopes.cols(); ++k)
      result.row(starts_[i] + k) =
          space.gather(product(halves.middleCols(k * cols_, cols_), right));
  }
  return result;
}

}  // namespace unlaplace::detail
