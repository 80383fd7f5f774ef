#include "priors/shapes.hpp"

#include "support/dense.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// Those from `log_normal` to `stretched` have no closed transform, and are integrated on the grid.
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
  repeated,  // and eleven more: see `Repeated`
};

// A pole of the order 1, 2 or 3, which is real or not, and damped or on the imaginary axis.
struct Repeated {
  explicit Repeated(int kind)
      : order((kind - repeated) % 3 + 1),
        turns((kind - repeated) / 3 % 2),
        damped((kind - repeated) / 6) {}
  Repeated(int order, bool turns, bool damped) : order(order), turns(turns), damped(damped) {}

  int kind() const {
    if (order == 1 && (damped || !turns)) return !damped ? level : turns ? oscillation : decay;
    return repeated + order - 1 + 3 * turns + 6 * damped;
  }

  int order;
  bool turns, damped;
};

const double repeated_log_prior = candidate("shape_repeated", -4);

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
  if (atom.kind >= repeated) {
    const Repeated pole(atom.kind);
    const double time = pole.turns ? spread(1, 2 * place, 1.2) : spread(0, scale, 1.5);
    return {0, pole.damped ? time : INFINITY, pole.turns * 1.5 / place};
  }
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

// A column of a repeated pole, by `form`, which is pole_functions or pole_transforms.
Array repeated_column(const Atom& atom, int column, double scale, const Array& x,
                      decltype(pole_functions) form) {
  const auto [delay, time, frequency] = sizes_of(atom, scale);
  const int parts = 1 + (frequency > 0), power = column / parts;
  return form({{-1 / time, frequency}}, x, power + 1).col(column % parts) /
         std::pow(std::min(time, 2 * scale), power);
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
  for (int kind = repeated; kind < repeated + 12; ++kind) {
    const Repeated pole(kind);
    kinds.push_back({pole.turns + pole.damped, pole.order * (1 + pole.turns),
                     repeated_log_prior - pole.order + 1, false});
  }
  at_zero_ = product(basis.topRows(rank), Array((nodes == 0).cast<double>()));
}

std::vector<Atom> Shapes::atoms_for(const Poles& poles, double merging, double lasting) const {
  // With their conjugates, so that a pair beside the real axis merges too.
  std::vector<std::pair<std::complex<double>, int>> groups;
  const double slow = 0.3 / time_scale_;
  const auto add = [&](std::complex<double> p) {
    for (auto& [mean, count] : groups) {
      if (count < 3 && std::abs(p - mean) < merging * (std::abs(mean) + slow))
        return void(mean += (p - mean) / double(++count));
    }
    groups.emplace_back(p, 1);
  };
  for (const auto p : poles) {
    add(p);
    if (p.imag() > 0) add(std::conj(p));
  }
  std::vector<Atom> atoms;
  for (const auto& [p, count] : groups) {
    const bool turns = std::abs(p.imag()) > 1e-9 * std::abs(p);
    if (turns && p.imag() < 0) continue;
    const Repeated pole(count, turns, -p.real() > lasting * (std::abs(p.imag()) + slow));
    const double time = 1 / (std::abs(p.real()) + 1e-9 * slow), place = 1.5 / (p.imag() + 1e-300);
    if (turns)
      atoms.push_back(
          {pole.kind(),
           {std::log(place / time_scale_), std::min(std::log(time / (2 * place)) / 1.2, 7.0)}});
    if (!turns)
      atoms.push_back({pole.kind(), {std::clamp(std::log(time / time_scale_) / 1.5, -7.0, 7.0)}});
  }
  return atoms;
}

Atom Shapes::resonance(double frequency, int order) const {
  return {Repeated(order, true, false).kind(), {std::log(1.5 / frequency / time_scale_)}};
}

bool Shapes::is_rational(const Mixture& mixture) {
  return std::all_of(mixture.atoms.begin(), mixture.atoms.end(), [](const Atom& atom) {
    return atom.kind <= sine || atom.kind == level || atom.kind >= repeated;
  });
}

Array Shapes::value(const Atom& atom, int column, const Array& t) const {
  if (atom.kind >= repeated) return repeated_column(atom, column, time_scale_, t, pole_functions);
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
      const Array safe = (x == 0).select(other < 1.05 ? grid_.t[0] / time : 1e-300, ratio);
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
  if (atom.kind >= repeated)
    return repeated_column(atom, column, time_scale_, nodes_, pole_transforms);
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
  if (atom.kind >= log_normal && atom.kind <= stretched) {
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
