#include "priors/map_field.hpp"

namespace unlaplace::detail {
namespace {

// Over more than this range of ln tau the lengths stretch, which bounds the number of waves.
constexpr double usual_range = 10;
constexpr double faintest = 5;       // minus the logarithm of the weakest wave's power
constexpr double knee_spread = 0.7;  // the last parameter scales the knee

Matrix sinusoids(const Array& phase, Index most) {
  Matrix columns = Matrix::Ones(phase.size(), 2 * most + 1);
  for (Index k = 1; k <= most; ++k) {
    columns.col(2 * k - 1) = (double(k) * phase).cos();
    columns.col(2 * k) = (double(k) * phase).sin();
  }
  return columns;
}

}  // namespace

MapField::MapField(const Sides& sides, const FieldPrior& prior) : prior_(prior) {
  const double c = std::cos(prior.angle), s = std::sin(prior.angle);
  // The field is periodic, with a margin so that opposite edges hardly know of each other.
  Pair frequency, stretch;
  for (int k : {0, 1}) {
    const double range = sides[k].step * double(sides[k].bins());
    const double length = std::hypot(prior.along * (k ? s : c), prior.across * (k ? c : s));
    stretch[k] = std::max(range / usual_range, 1.0);
    frequency[k] = 2 * pi / (range / stretch[k] + length);
  }
  const auto limit = [&](int k) {
    return Index(std::sqrt(2 * faintest) / (std::min(prior.along, prior.across) * frequency[k]));
  };
  Index most[] = {0, 0};
  double power = 0;
  for (Index i = 0; i <= limit(0); ++i) {
    for (Index j = i ? -limit(1) : 0; j <= limit(1); ++j) {
      const double first = double(i) * frequency[0], second = double(j) * frequency[1];
      const double depth = 0.5 * (square(prior.along * (c * first + s * second)) +
                                  square(prior.across * (c * second - s * first)));
      if (depth > faintest) continue;
      const Index n = std::abs(j), cos1 = std::max<Index>(2 * i - 1, 0),
                  cos2 = std::max<Index>(2 * n - 1, 0);
      const double w = std::exp(-depth / 2) * (i || j ? 1 : std::sqrt(0.5)),
                   sign = (j > 0) - (j < 0);
      waves_.push_back({{{cos1, cos2, w}, {2 * i, 2 * n, i ? -sign * w : 0}}});
      if (i || j) waves_.push_back({{{2 * i, cos2, i ? w : 0}, {cos1, 2 * n, sign * w}}});
      power += w * w;
      most[0] = std::max(most[0], i);
      most[1] = std::max(most[1], n);
    }
  }
  for (auto& wave : waves_) {
    for (Product& product : wave) product.weight *= prior.spread / std::sqrt(power);
  }
  std::array<Vector, 2> widths;
  for (int k : {0, 1}) {
    const Side& side = sides[k];
    bases_[k] = sinusoids((side.log_tau - side.log_tau[0]) * frequency[k] / stretch[k], most[k]);
    widths[k] = side.step / stretch[k] * side.widths * side.visibility.square();
  }
  areas_ = product(widths[0], widths[1].transpose());
}

Vector MapField::flat() const {
  return std::max(-3 - prior_.mean, 0.0) / waves_[0][0].weight * Vector::Unit(size(), 0);
}

Eigen::ArrayXXd MapField::field(const Vector& z) const {
  Matrix sizes = Matrix::Zero(bases_[0].cols(), bases_[1].cols());
  sizes(0, 0) = prior_.mean;
  for (std::size_t i = 0; i < waves_.size(); ++i) {
    for (const Product& product : waves_[i])
      sizes(product.first, product.second) += product.weight * z[Index(i)];
  }
  return product(product(bases_[0], sizes), bases_[1].transpose());
}

Eigen::ArrayXXd MapField::scale(const Vector& z) const {
  return prior_.knee * std::exp(knee_spread * z[size() - 1]) * areas_.array();
}

Matrix MapField::amplitudes(const Vector& z) const {
  const Eigen::ArrayXXd u = field(z);
  if (prior_.capped) return scale(z) / (1 + (-u).min(60.0).max(-60.0).exp());
  // Not log1p, which is far slower, for digits that matter nowhere here.
  return scale(z) * (u.max(0.0) + (1 + (-u.abs()).max(-60.0).exp()).log());
}

Matrix MapField::derivatives(const Vector& z, const MapSpace& space,
                             const Responses& responses) const {
  const Eigen::ArrayXXd logistic = 1 / (1 + (-field(z)).min(60.0).max(-60.0).exp());
  Matrix slopes = scale(z) * logistic;
  if (prior_.capped) slopes.array() *= 1 - logistic;

  // Responses and waves are both products of the two sides, so each side is summed on its own.
  const Index width = bases_[1].cols();
  Matrix right(bases_[1].rows(), space.counts[0] * width), left, sums;
  for (Index b = 0; b < space.counts[0]; ++b)
    right.middleCols(b * width, width) = scale_rows(bases_[1], responses[1].row(b));
  Matrix result(size(), space.size());
  for (Index a = 0, at = 0; a < Index(space.counts.size()); ++a) {
    left = scale_rows(bases_[0], responses[0].row(a));
    sums = product(product(left.transpose(), slopes), right.leftCols(space.counts[a] * width));
    for (Index b = 0; b < space.counts[a]; ++b, ++at) {
      const auto block = sums.middleCols(b * width, width);
      for (Index i = 0; i < Index(waves_.size()); ++i) {
        const auto& [p, q] = waves_[i];
        result(i, at) = p.weight * block(p.first, p.second) + q.weight * block(q.first, q.second);
      }
    }
  }
  result.bottomRows(1) = knee_spread * space.coordinates(responses, amplitudes(z)).transpose();
  return result;
}

}  // namespace unlaplace::detail
