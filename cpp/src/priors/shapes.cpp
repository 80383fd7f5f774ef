#include "priors/shapes.hpp"

#include "support/dense.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Those from `log_normal` on have no closed transform, and are integrated on the grid.
enum Shape {
  decay,
  oscillation,
  sine,
  gamma_density,
  level,
  step,
  late_decay,
  late_sine,
  late_gamma,
  gaussian,
  box,
  tent,
  cusp,
  log_normal,
  power_tail,
  front,
  stretched,
};

// Their parameters, amplitudes and log priors, in that order.
const Kind shape_kinds[] = {
    {1, 1, candidate("shape_decay", -1.5)},    {2, 2, candidate("shape_oscillation", -3)},
    {2, 1, candidate("shape_sine", -3)},       {2, 1, candidate("shape_gamma", -3)},
    {0, 1, candidate("shape_level", -3)},      {1, 1, candidate("shape_step", -4)},
    {2, 1, candidate("shape_late_decay", -3)}, {3, 1, candidate("shape_late_sine", -4)},
    {3, 1, candidate("shape_late_gamma", -4)}, {2, 1, candidate("shape_gaussian", -3)},
    {2, 1, candidate("shape_box", -4)},        {3, 1, candidate("shape_tent", -4)},
    {3, 1, candidate("shape_cusp", -4)},       {2, 1, candidate("shape_log_normal", -4)},
    {2, 1, candidate("shape_power_tail", -3)}, {2, 1, candidate("shape_front", -4)},
    {2, 1, candidate("shape_stretched", -4)},
};

// What an atom's parameters mean. Not every shape uses every one.
struct Sizes {
  double delay = 0;  // or a peak's place
  double time = 0;
  double other = 0;  // a frequency, an exponent or a second time
};

Sizes sizes_of(const Atom& atom, double scale) {
  const auto spread = [&](int i, double median, double log_width) {
    return median * std::exp(log_width * std::clamp(atom.z[i], -8.0, 8.0));
  };
  const double place = spread(0, scale, 1.0);
  switch (atom.kind) {
    case decay:
      return {0, spread(0, scale, 1.5)};
    case oscillation:
    case sine:
      return {0, spread(1, 2 * place, 1.2), 1.5 / place};
    case gamma_density:
      return {0, place, std::min(spread(1, 1.8, 0.8), 150.0)};
    case step:
      return {0.5 * place};
    case late_decay:
      return {0.5 * place, spread(1, place, 1.2)};
    case late_sine:
      return {0.5 * place, spread(1, place, 1.0), spread(2, 2 / place, 0.8)};
    case late_gamma:
      return {0.5 * place, spread(1, place, 1.2), std::min(1 + spread(2, 1, 0.5), 150.0)};
    case gaussian:
    case box:
      return {place, spread(1, 0.45 * place, 0.6)};
    case tent:
    case cusp: {
      const double left = spread(1, (atom.kind == tent ? 0.8 : 0.4) * place, 0.6);
      return {place, left, spread(2, left, 0.6)};
    }
    case log_normal:
      return {0, place, 0.1 + spread(1, 0.45, 0.6)};
    case power_tail:
      return {0, place, spread(1, 1.5, 0.7)};
    case front:
      return {0, place, spread(1, 2, 0.6)};
    case stretched:
      return {0, place, std::min(spread(1, 1, 0.7), 8.0)};
    default:
      return {};
  }
}

// exp, without the slow numbers that lie near underflow.
template <class Values>
Array fade(const Values& exponents) {
  return exponents.max(-200.0).exp();
}

// The integral of exp(-sx) over [0, length], for any sign of s.
Array flat_integral(const Array& s, double length) {
  const Array x = s * length;
  return length *
         (x.abs() < 1e-3).select(1 - x / 2 + x * x / 6 - x.cube() / 24, (1 - fade(-x)) / x);
}

// The transform of the straight line from (start, first) to (end, last), which is zero elsewhere.
Array segment_transform(const Array& s, double start, double first, double end, double last) {
  const double length = end - start;
  const Array x = s * length, flat = flat_integral(s, length);
  const Array rising = (x < 1e-2).select(
      length * (0.5 - x / 3 + x * x / 8 - x.cube() / 30 + x.square().square() / 144),
      (flat - length * fade(-x)) / x);
  return fade(-s * start) * (first * flat + (last - first) * rising);
}

double gaussian_transform(double s, double centre, double width) {
  const double x = (s * width - centre / width) / std::sqrt(2.0), area = width * std::sqrt(pi / 2);
  if (x < 20) return area * std::exp(0.5 * square(s * width) - s * centre) * std::erfc(x);
  const double w = 0.5 / (x * x);
  return area * std::exp(-0.5 * square(centre / width)) / (x * std::sqrt(pi)) *
         (1 - w * (1 - 3 * w * (1 - 5 * w * (1 - 7 * w))));
}

}  // namespace

Shapes::Shapes(const Array& nodes, const RowMatrix& basis, const TimeGrid& grid, Index rank,
               double time_scale, double height)
    : nodes_(nodes), basis_(basis), grid_(grid), time_scale_(time_scale), height_(height) {
  kinds.assign(std::begin(shape_kinds), std::end(shape_kinds));
  at_zero_ = product(basis.topRows(rank), Array((nodes == 0).cast<double>()));
}

Array Shapes::value(const Atom& atom, int column, const Array& t) const {
  const auto [delay, time, other] = sizes_of(atom, time_scale_);
  const Array x = t - delay, after = x.max(0.0);
  const auto started = (x >= 0).cast<double>();
  switch (atom.kind) {
    case decay:
    case late_decay:
      return started * fade(-after / time);
    case oscillation:
    case sine:
    case late_sine:
      return fade(-after / time) * (other * after + column * pi / 2).sin();
    case gamma_density:
    case late_gamma: {
      // Its mean is `time`, where it is 1. A singular start is held where the grid begins.
      const Array ratio = after.max(other < 1 ? grid_.t[0] : 1e-300) / time;
      // At the start itself, the least error in the exponent would give 0 or infinity.
      const Array safe = (x == 0).select(grid_.t[0] / time, ratio);
      return started * fade((other - 1) * safe.log() - other * (safe - 1));
    }
    case level:
    case step:
      return started;
    case gaussian:
      return fade(-0.5 * (x / time).square());
    case box:
      return (x.abs() <= time).cast<double>();
    case tent:
      return (1 + (x / time).min(-x / other)).max(0.0);
    case cusp:
      return fade((x / time).min(-x / other));
    case log_normal:
      return fade(-0.5 * ((t / time).max(1e-300).log() / other).square());
    case power_tail:
      return fade(-other * (1 + t / time).log());
    case front: {
      const Array ratio = (t / time).max(1e-300) * 2;
      return fade(other * (1 - ratio.log() - ratio.inverse()));
    }
    default:
      return fade(-(other * (t / time).max(1e-300).log()).min(10.0).exp());
  }
}

Array Shapes::transform(const Atom& atom, int column) const {
  const auto [delay, time, other] = sizes_of(atom, time_scale_);
  const Array& s = nodes_;
  const auto delayed = [&, delay = delay](const Array& values) -> Array {
    return delay > 0 ? values * fade(-delay * s) : values;
  };
  switch (atom.kind) {
    case decay:
    case late_decay:
      return delayed((s + 1 / time).inverse());
    case oscillation:
    case sine:
    case late_sine: {
      const Array scale = ((s + 1 / time).square() + square(other)).inverse();
      return column == 0 ? delayed(other * scale) : (s + 1 / time) * scale;
    }
    case gamma_density:
    case late_gamma:
      return time * fade(std::log(std::tgamma(other)) + other - delay * s -
                         other * (s * time + other).log());
    case level:
    case step:
      return delayed(s.inverse());  // infinite at s = 0, which rules the shape out
    case gaussian:
      return s.unaryExpr([centre = delay, width = time](double at) {
        return gaussian_transform(at, centre, width);
      });
    case box: {
      const double start = std::max(0.0, delay - time);
      return fade(-start * s) * flat_integral(s, delay + time - start);
    }
    case tent: {
      const double start = std::max(0.0, delay - time);
      return segment_transform(s, start, 1 - (delay - start) / time, delay, 1) +
             segment_transform(s, delay, 1, delay + other, 0);
    }
    case cusp:
      return fade(-delay * s.min(1 / time)) * flat_integral((s - 1 / time).abs(), delay) +
             delayed((s + 1 / other).inverse());
    default: {
      const Array f = value(atom, column, grid_.t);
      return product(grid_.at_nodes, f).array() + beyond_grid(f) * (s == 0).cast<double>();
    }
  }
}

// Only a sample at s = 0 sees past the grid. What it sees is summed as a power law.
double Shapes::beyond_grid(const Array& f) const {
  const Index last = f.size() - 1;
  if (f[last] < 1e-30) return 0;
  const double ratio = std::min(std::exp(grid_.step) * f[last] / f[last - 1], 0.9999);
  return grid_.step * grid_.t[last] * f[last] * ratio / (1 - ratio);
}

void Shapes::respond(const Atom& atom, Eigen::Ref<Matrix> out) const {
  if (atom.kind >= log_normal) {
    const Array f = height_ * value(atom, 0, grid_.t);
    out.col(0) = product(grid_.response.topRows(out.rows()), f) + beyond_grid(f) * at_zero_;
    return;
  }
  for (int column = 0; column < out.cols(); ++column) {
    const Vector at_nodes = height_ * transform(atom, column);
    multiply(basis_.topRows(out.rows()), at_nodes, &out(0, column), out.rows());
  }
}

Array Shapes::values(const Mixture& mixture, const Array& t) const {
  Array sum = Array::Zero(t.size());
  const double* amplitude = mixture.amplitudes.data();
  for (const Atom& atom : mixture.atoms) {
    for (int i = 0; i < kinds[atom.kind].columns; ++i) sum += *amplitude++ * value(atom, i, t);
  }
  return height_ * sum;
}

Vector Shapes::curve(const Mixture& mixture) const {
  Array sum = Array::Zero(nodes_.size());
  const double* amplitude = mixture.amplitudes.data();
  for (const Atom& atom : mixture.atoms) {
    for (int i = 0; i < kinds[atom.kind].columns; ++i) sum += *amplitude++ * transform(atom, i);
  }
  return height_ * sum;
}

}  // namespace unlaplace::detail
