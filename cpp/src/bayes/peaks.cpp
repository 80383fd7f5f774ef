#include "bayes/peaks.hpp"

#include <algorithm>
#include <cmath>

namespace unlaplace::detail {
namespace {

// A line is one exponential, at any time. The others are shapes in ln tau, on the bins.
enum Profile { line, normal, skewed, flat };

}  // namespace

Peaks::Peaks(const Reduced& data) : data_(data), grid_(data.grid), height_(0.7 * data.height) {
  nonneg = true;
  width_correlation = 0.4;
  kinds = {{1, 1, -6}, {2, 1, -1}, {3, 1, -2.5}, {3, 1, -3}};
}

double Peaks::log_prior(const std::vector<Atom>& atoms) const {
  // Lines are rare, but where there is one, the others tend to be lines too.
  const auto is_line = [](const Atom& atom) { return atom.kind == line; };
  const bool lines = !atoms.empty() && std::all_of(atoms.begin(), atoms.end(), is_line);
  double sum = lines ? -2.8 - double(atoms.size()) : Dictionary::log_prior(atoms);
  // A narrow prior on its size would by itself make a small peak cheaper.
  for (const Atom& atom : atoms) sum += 2 * std::log(scale(atom) / height_);
  return sum;
}

// Uniform a priori, over the range of the bins.
double Peaks::place(const Atom& atom) const {
  const double low = grid_.log_tau[0], high = grid_.log_tau[grid_.log_tau.size() - 1];
  return low + (high - low) * 0.5 * std::erfc(-atom.z[0] / std::sqrt(2.0));
}

// What an amplitude of 1 stands for. A peak that the samples hardly see is presumed small, and
// rare.
double Peaks::scale(const Atom& atom) const {
  const auto [below, share] = between_bins(place(atom));
  return height_ *
         square(data_.visibility[below] * (1 - share) + data_.visibility[below + 1] * share);
}

std::pair<Index, double> Peaks::between_bins(double log_time) const {
  const Array& u = grid_.log_tau;
  const Index below = std::clamp<Index>(
      std::upper_bound(u.begin(), u.end(), log_time) - u.begin() - 1, 0, u.size() - 2);
  return {below, std::clamp((log_time - u[below]) / (u[below + 1] - u[below]), 0.0, 1.0)};
}

// Amplitudes that sum to 1.
Vector Peaks::profile(const Atom& atom) const {
  const double centre = place(atom);
  const Array& u = grid_.log_tau;
  const auto [below, share] = between_bins(centre);
  const double gap = u[below + 1] - u[below];
  if (atom.kind == line) {
    // Shared between its neighbours, so that total and log-mean are kept.
    Vector shares = Vector::Zero(u.size());
    shares[below] = 1 - share, shares[below + 1] = share;
    return shares;
  }
  const double z1 = std::clamp(atom.z[1], -8.0, 8.0), z2 = std::clamp(atom.z[2], -5.0, 5.0);
  const double median = atom.kind == normal ? 0.3 : 0.5;
  const double width = std::hypot(median * std::exp(0.55 * z1), 0.5 * gap);
  Array x = (u - centre) / width;
  if (atom.kind == skewed) {
    // Two half-normals of different widths, moved so that the mean stays in place.
    const double stretch = std::exp(0.6 * z2);
    x += std::sqrt(2 / pi) * (stretch - 1 / stretch);
    x = x.max(0.0) / stretch + x.min(0.0) * stretch;
  }
  Array exponent = 0.5 * x.square();
  if (atom.kind == flat) {
    const double power = 2 + 6 * std::exp(0.8 * z2);
    exponent = (power * (x.abs() / 1.8 + 1e-30).log()).max(-50.0).min(10.0).exp();
  }
  const Array amplitudes = grid_.widths * (exponent.minCoeff() - exponent).max(-100.0).exp();
  return amplitudes / amplitudes.sum();
}

void Peaks::respond(const Atom& atom, Eigen::Ref<Matrix> out) const {
  if (atom.kind == line) {
    const auto [first, weights] = grid_.locate(place(atom));
    out.col(0).noalias() =
        data_.lines.middleCols(first, weights.size()).lazyProduct(scale(atom) * weights);
  } else {
    const Vector amplitudes = scale(atom) * profile(atom);
    out.col(0).noalias() = data_.bins * amplitudes;
  }
}

Draw Peaks::render(const Mixture& mixture) const {
  Draw draw = Draw::on_bins(Vector::Zero(data_.bins.cols()), data_.lines.cols());
  for (std::size_t i = 0; i < mixture.atoms.size(); ++i) {
    const Atom& atom = mixture.atoms[i];
    const double size = scale(atom) * mixture.amplitudes[i];
    const Vector binned = size * profile(atom);
    draw.amplitudes += binned;
    if (atom.kind == line) {
      Index nearest;
      binned.maxCoeff(&nearest);
      draw.snapped[nearest] += size;
      const auto [first, weights] = grid_.locate(place(atom));
      draw.exact.segment(binned.size() + first, weights.size()) += size * weights;
    } else {
      draw.snapped += binned;
      draw.exact.head(binned.size()) += binned;
    }
  }
  return draw;
}

}  // namespace unlaplace::detail
