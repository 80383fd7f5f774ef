#include "bounds/ball.hpp"

namespace unlaplace::detail {
namespace {

// The squared residual and the squared norm of the ridge estimate, for singular values s.
double ridge_squares(const Array& s, const Array& y, double ridge) {
  return (y * ridge / (s.square() + ridge)).square().sum();
}
double ridge_norm(const Array& s, const Array& y, double ridge) {
  return (y * s / (s.square() + ridge)).matrix().norm();
}

// The largest ridge that `is_small`, within many decades of the squares of these singular values.
template <class Test>
double largest_ridge(const Array& s, Test is_small) {
  double low = 2 * std::log(s.minCoeff()) - 40, high = 2 * std::log(s.maxCoeff()) + 40;
  for (int round = 0; round < 40; ++round)
    (is_small(std::exp((low + high) / 2)) ? low : high) = (low + high) / 2;
  return std::exp(low);
}

}  // namespace

BallSet::BallSet(const Confidence& confidence, const Matrix& kernel, double norm, double unit,
                 double level)
    : norm_(norm) {
  const auto [vectors, s] = left_singular(kernel, 1e-13 * kernel.norm());
  const Array y = product(vectors.transpose(), confidence.y);
  const double outside = (confidence.y - product(vectors, y)).squaredNorm();
  const auto squares = [&, &s = s](double ridge) { return outside + ridge_squares(s, y, ridge); };
  const double least = squares(
      largest_ridge(s, [&, &s = s](double ridge) { return ridge_norm(s, y, ridge) > norm; }));
  if (confidence.misfits(least)) {
    const double limit = confidence.limit(level);
    const double needed =
        ridge_norm(s, y, largest_ridge(s, [&](double ridge) { return squares(ridge) < limit; }));
    throw std::invalid_argument(
        format("`norm` is %g, but no f fits the samples with a norm under %.3g. An impulse has no "
               "finite norm, and nor has an f that does not decay, unless it has a `shift`",
               norm * unit, needed * unit));
  }
  radius_ = std::sqrt(confidence.limit(level, least, 0));
  vectors_ = vectors;
  values_ = s * norm / radius_;
  y_ = y / radius_;
  outside_ = outside / square(radius_);
}

Interval BallSet::range(const Vector& signal, double squared_norm) const {
  constexpr double cancellation = 1e-12;  // of that norm, in the difference below
  const Array along = product(vectors_.transpose(), signal).array() * norm_ / radius_ / values_;
  const double across =
      std::max(squared_norm - along.square().sum(), 0.0) + cancellation * squared_norm;
  return {-norm_ * greatest(-along, across), norm_ * greatest(along, across)};
}

// For a norm and a radius of 1, by a golden section in the logarithm of the ridge m / (1 - m).
double BallSet::greatest(const Array& along, double across) const {
  const auto bound = [&](double log_ridge) {
    const double ridge = std::exp(log_ridge);
    double centre = 0, spread = across / ridge, room = 1 + ridge - outside_;
    for (Index i = 0; i < along.size(); ++i) {
      const double inverse = 1 / (square(values_[i]) + ridge);
      centre += along[i] * values_[i] * y_[i] * inverse;
      spread += square(along[i]) * inverse;
      room -= square(y_[i]) * ridge * inverse;
    }
    return centre + std::sqrt(spread * std::max(room, 0.0));
  };
  constexpr double shrink = 0.6180339887498949;
  double low = -30, high = 30;
  double left = high - shrink * (high - low), right = low + shrink * (high - low);
  double at_left = bound(left), at_right = bound(right);
  while (high - low > 1e-3) {
    if (at_left < at_right) {
      high = std::exchange(right, left);
      left = high - shrink * (high - low);
      at_right = std::exchange(at_left, bound(left));
    } else {
      low = std::exchange(left, right);
      right = low + shrink * (high - low);
      at_left = std::exchange(at_right, bound(right));
    }
  }
  return std::min(at_left, at_right);
}

}  // namespace unlaplace::detail
