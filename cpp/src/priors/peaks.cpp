#include "priors/peaks.hpp"

#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// A line is one exponential, at any time. The next are shapes in ln tau, on the bins. The last lies
// beyond those: it is the limit, or else the hidden line.
enum Profile { line, normal, skewed, flat, beyond };

// Their parameters, amplitudes and log priors, in that order.
const Kind peak_kinds[] = {{1, 1, candidate("peak_line", -6.5)},
                           {2, 1, candidate("peak_normal", -1)},
                           {3, 1, candidate("peak_skewed", -2)},
                           {3, 1, candidate("peak_flat", -3.1)},
                           {1, 1, -INFINITY}};
// Of a line at the hidden time. A higher one widens the intervals for a fainter sign of it.
TUNED(hidden_log_prior, -3.5);
// Of the limit. A higher one finds a fainter one, and takes more of the fastest peaks for it.
TUNED(limit_log_prior, 0.5);
constexpr double limit_spread = 1.5;
// Of the total: the scale of an amplitude's half-normal prior. A lower one admits smaller peaks.
TUNED(peak_height, 0.7);
// In ln tau: the median width of the last two shapes. A lower one suits sharp peaks.
TUNED(other_peak_width, 0.5);

struct Sharpness {
  double normal_width;  // the same for a normal peak
  // Of the widths' logarithm. A wider one fits unusual widths, and helps the usual ones less.
  double spread;
  // Lines are rare, but where there is one, the others tend to be lines too. A higher log prior for
  // that sharpens discrete decays, and breaks narrow peaks into lines.
  double all_lines;
};
const Sharpness usual_sharpness{tuned("normal_peak_width", 0.3), tuned("peak_width_spread", 0.55),
                                tuned("all_lines_log_prior", -2.8)};
const Sharpness tissue_sharpness{tuned("tissue_width", 0.13), tuned("tissue_width_spread", 0.95),
                                 tuned("tissue_lines_log_prior", -1)};

const Sharpness& sharpness(const Reduced& data) {
  return data.narrow_peaks ? tissue_sharpness : usual_sharpness;
}

// A profile is exp(-exponent), and counts as zero where the exponent is above this.
constexpr double deepest = 32;

Pack fall(const Pack& exponent) { return (-exponent.min(deepest)).exp() - std::exp(-deepest); }

}  // namespace

struct Peaks::Place {
  double log_time, rate;  // and its derivative by the parameter
  Index below;            // the bin
  double gap, share;      // to the next, and how much of that is covered
  double scale, scale_rate;
};

Peaks::Peaks(const Reduced& data)
    : data_(data),
      grid_(data.grid),
      height_(peak_height * data.height),

      bins_(strips_of(data.bins)),
      log_tau_(Array::Constant(bins_.cols(), grid_.log_tau.maxCoeff())),
      widths_(Array::Zero(bins_.cols())) {
  nonneg = differentiates = true;
  kinds.assign(std::begin(peak_kinds), std::end(peak_kinds));
  if (data.limit > 0) kinds[beyond].log_prior = limit_log_prior;
  log_tau_.head(data.bins.cols()) = grid_.log_tau;
  widths_.head(data.bins.cols()) = grid_.widths;
  if (data.taper.size()) widths_.head(data.bins.cols()) *= data.taper;
}

std::vector<Atom> Peaks::with_hidden(std::vector<Atom> atoms, bool instead) {
  const auto faster = [](const Atom& a, const Atom& b) { return a.z[0] < b.z[0]; };
  if (instead && !atoms.empty()) atoms.erase(std::min_element(atoms.begin(), atoms.end(), faster));
  atoms.push_back({beyond, {}});
  return atoms;
}

double Peaks::log_prior(const std::vector<Atom>& atoms) const {
  const auto is_beyond = [](const Atom& atom) { return atom.kind == beyond; };
  if (const auto count = std::count_if(atoms.begin(), atoms.end(), is_beyond)) {
    std::vector<Atom> rest;
    std::remove_copy_if(atoms.begin(), atoms.end(), std::back_inserter(rest), is_beyond);
    if (count > 1) return -INFINITY;
    return (data_.limit > 0 ? limit_log_prior : hidden_log_prior - std::log(double(atoms.size()))) +
           log_prior(rest);
  }
  const auto is_line = [](const Atom& atom) { return atom.kind == line; };
  const bool lines = !atoms.empty() && std::all_of(atoms.begin(), atoms.end(), is_line);
  double sum =
      lines ? sharpness(data_).all_lines - double(atoms.size()) : Dictionary::log_prior(atoms);
  // A narrow prior on its size would by itself make a small peak cheaper.
  for (const Atom& atom : atoms) sum += 2 * std::log(place(atom).scale / height_);
  return sum;
}

// The place is uniform a priori, over the range of the bins. The scale is what an amplitude of 1
// stands for: a peak that the samples hardly see is presumed small, and rare.
Peaks::Place Peaks::place(const Atom& atom) const {
  const Array &u = grid_.log_tau, &seen = data_.visibility;
  const double range = u[u.size() - 1] - u[0], z = atom.z[0];
  Place at;
  at.log_time = u[0] + range * 0.5 * std::erfc(-z / std::sqrt(2.0));
  at.rate = range / std::sqrt(2 * pi) * std::exp(-0.5 * std::min(z * z, 400.0));
  at.below = std::clamp<Index>(bins_up_to(at.log_time) - 1, 0, u.size() - 2);
  at.gap = u[at.below + 1] - u[at.below];
  at.share = std::clamp((at.log_time - u[at.below]) / at.gap, 0.0, 1.0);
  const double rise = seen[at.below + 1] - seen[at.below];
  const double visibility = seen[at.below] + at.share * rise;
  at.scale = height_ * square(visibility);
  at.scale_rate = 2 * height_ * visibility * rise / at.gap * at.rate;
  return at;
}

Index Peaks::bins_up_to(double log_time) const {
  const Array& u = grid_.log_tau;
  Index first = 0;
  for (Index count = u.size(); count > 1; count -= count / 2)  // bisection without branches
    first += u[first + count / 2] <= log_time ? count / 2 : 0;
  return first + (u[first] <= log_time);
}

// Fills the first row of `shape` with the profile, and the others with its derivatives, between the
// two bins returned.
std::pair<Index, Index> Peaks::profile(const Atom& atom, const Place& at, Strips& shape) const {
  const double z1 = std::clamp(atom.z[1], -8.0, 8.0), z2 = std::clamp(atom.z[2], -5.0, 5.0);
  const double spread = sharpness(data_).spread;
  const double own = (atom.kind == normal ? sharpness(data_).normal_width : other_peak_width) *
                     std::exp(spread * z1);
  const double width = std::sqrt(square(own) + square(0.5 * at.gap)), inverse = 1 / width;
  const double by_place = at.rate * inverse;
  const double by_width = z1 == atom.z[1] ? spread * square(own * inverse) : 0;
  const double by_form = z2 == atom.z[2], reach = std::sqrt(2 * deepest);
  // form(x, values) sets the exponent, and its derivatives by x and by the third parameter.
  const auto fill = [&](double low, double high, auto form) {
    const Index first = std::min(bins_up_to(at.log_time + low * width), at.below) / pack * pack;
    const Index end = padded(std::max(bins_up_to(at.log_time + high * width), at.below + 2));
    for (Index j = first; j < end; j += pack) {
      const Pack x = (load(&log_tau_[j]) - at.log_time) * inverse;
      Pack exponent, slope, change;
      form(x, exponent, slope, change);
      const Pack value = load(&widths_[j]) * fall(exponent).max(0.0);
      store(&shape(0, j), value);
      store(&shape(1, j), by_place * value * slope);
      store(&shape(2, j), by_width * value * slope * x);
      store(&shape(3, j), -by_form * value * change);
    }
    return std::pair(first, end);
  };
  if (atom.kind == normal) {
    return fill(-reach, reach, [](const Pack& x, Pack& exponent, Pack& slope, Pack& change) {
      exponent = 0.5 * x * x;
      slope = x;
      change.setZero();
    });
  }
  if (atom.kind == skewed) {
    // Two half-normals of different widths, moved so that the mean stays in place.
    const double stretch = std::exp(0.6 * z2), shrink = 1 / stretch, mean = std::sqrt(2 / pi);
    const double shift = mean * (stretch - shrink);
    return fill(-reach * shrink - shift, reach * stretch - shift,
                [&](const Pack& x, Pack& exponent, Pack& slope, Pack& change) {
                  const Pack right = (x + shift).max(0.0) * shrink;
                  const Pack left = (x + shift).min(0.0) * stretch;
                  exponent = 0.5 * (right + left).square();
                  slope = right * shrink + left * stretch;
                  change = 0.6 * (mean * (stretch + shrink) * slope + left * left - right * right);
                });
  }
  const double excess = 6 * std::exp(0.8 * z2), power = 2 + excess;
  const double edge = 1.8 * (1 + 10 / power);  // beyond 1.8 deepest^(1 / power)
  return fill(-edge, edge, [&](const Pack& x, Pack& exponent, Pack& slope, Pack& change) {
    const Pack distance = x.abs() + 1e-30, logs = (distance * (1 / 1.8)).log();
    exponent = (power * logs).max(-50.0).min(4.0).exp();
    slope = power * exponent * x / distance.square();
    change = 0.8 * excess * exponent * logs;
  });
}

void Peaks::respond(const Atom& atom, Eigen::Ref<Matrix> out) const {
  if (atom.kind == beyond) {
    out.col(0) = beyond_scale(atom) * data_.lines.rightCols(1);
    if (out.cols() > 1) out.col(1) = (data_.limit > 0 ? limit_spread : 0) * out.col(0);
    return;
  }
  const Place at = place(atom);
  const bool derive = out.cols() > 1;
  if (atom.kind == line) {
    const auto [first, weights, slopes] = grid_.locate(at.log_time);
    const auto near = data_.lines.middleCols<6>(first);
    out.col(0).noalias() = near.lazyProduct((at.scale * weights).eval());
    if (derive)
      out.col(1).noalias() =
          near.lazyProduct((at.scale_rate * weights + at.scale * at.rate * slopes).eval());
    return;
  }
  Strips& shape = scratch();
  const auto [first, end] = profile(atom, at, shape);
  const auto sums = [&, first = first, end = end](auto weights) {
    Pack s0 = Pack::Zero(), s1 = s0, s2 = s0, s3 = s0;
    for (Index j = first; j < end; j += pack) {
      const Pack w = weights(j);
      s0 += w * load(&shape(0, j));
      s1 += w * load(&shape(1, j));
      s2 += w * load(&shape(2, j));
      s3 += w * load(&shape(3, j));
    }
    return Pack(s0.sum(), s1.sum(), s2.sum(), s3.sum());
  };
  // The profile is scaled to a sum of 1.
  const Pack totals = sums([](Index) { return Pack(Pack::Ones()); });
  const double scale = at.scale / totals[0];
  Pack through_scale = -scale / totals[0] * totals;
  through_scale[0] = 0;
  through_scale[1] += at.scale_rate / totals[0];
  for (Index i = 0; i < out.rows(); ++i) {
    const Pack row = sums([&](Index j) { return load(&bins_(i, j)); });
    const Pack values = scale * row + row[0] * through_scale;
    out(i, 0) = values[0];
    if (!derive) continue;
    out(i, 1) = values[1];
    out(i, 2) = values[2];
    if (atom.kind != normal) out(i, 3) = values[3];
  }
}

// The limit may be a trace or most of the signal, so its scale is log-normal.
double Peaks::beyond_scale(const Atom& atom) const {
  return data_.limit > 0
             ? 0.05 * data_.limit * std::exp(limit_spread * std::clamp(atom.z[0], -8.0, 8.0))
             : height_;
}

Strips& Peaks::scratch() const {
  thread_local Strips shape;
  shape.resize(4, bins_.cols());
  return shape;
}

Draw Peaks::render(const Mixture& mixture) const {
  const Index bins = data_.bins.cols();
  Draw draw = Draw::on_bins(Vector::Zero(bins), data_.lines.cols());
  for (std::size_t i = 0; i < mixture.atoms.size(); ++i) {
    const Atom& atom = mixture.atoms[i];
    if (atom.kind == beyond) {
      const double size = draw.exact[draw.exact.size() - 1] =
          beyond_scale(atom) * mixture.amplitudes[i];
      if (data_.has_hidden) {
        draw.amplitudes[0] += size;
        draw.snapped[0] += size;
      }
      continue;
    }
    const Place at = place(atom);
    const double size = at.scale * mixture.amplitudes[i];
    if (atom.kind == line) {
      // Shared between its neighbours, so that total and log-mean are kept.
      draw.amplitudes[at.below] += size * (1 - at.share);
      draw.amplitudes[at.below + 1] += size * at.share;
      draw.snapped[at.below + (at.share > 0.5)] += size;
      const BinGrid::Stencil stencil = grid_.locate(at.log_time);
      draw.exact.segment<6>(bins + stencil.first) += size * stencil.weights;
      continue;
    }
    Strips& shape = scratch();
    const auto [first, end] = profile(atom, at, shape);
    auto binned = shape.row(0).segment(first, std::min(end, bins) - first).transpose();
    binned *= size / binned.sum();
    for (Vector* sum : {&draw.amplitudes, &draw.snapped, &draw.exact})
      sum->segment(first, binned.size()) += binned;
  }
  return draw;
}

}  // namespace unlaplace::detail
