#include "bayes/peaks.hpp"

#include <algorithm>
#include <cmath>

namespace unlaplace::detail {
namespace {

// A line is one exponential, at any time. The others are shapes in ln tau, on the bins.
enum Profile { line, normal, skewed, flat };

}  // namespace

Bins::Bins(const DataSpace& space, const std::vector<double>& tau, const std::vector<double>& sight,
           double constant)
    : nodes(view(space.nodes)),
      basis(view(space.basis)),
      constant(constant),
      log_tau(view(tau).array().log()),
      sight(view(sight)) {
  const Index size = log_tau.size();
  widths.resize(size);
  at_nodes.resize(nodes.size(), size);
  for (Index j = 0; j < size; ++j) {
    const Index before = std::max<Index>(j - 1, 0), after = std::min(j + 1, size - 1);
    widths[j] = (log_tau[after] - log_tau[before]) / double(after - before);
    at_nodes.col(j) = decay(log_tau[j]);
  }
  response = basis * Matrix(at_nodes.array() + constant);
}

Peaks::Peaks(const Bins& bins, double height) : bins_(bins), height_(height) {
  nonneg = true;
  kinship = 0.4;
  kinds = {{1, 1, -6}, {2, 1, -1}, {3, 1, -2.5}, {3, 1, -3}};
}

// Lines are rare, but where there is one, the others tend to be lines too.
double Peaks::log_prior(const std::vector<Atom>& atoms) const {
  const auto is_line = [](const Atom& atom) { return atom.kind == line; };
  if (atoms.empty() || !std::all_of(atoms.begin(), atoms.end(), is_line))
    return Dictionary::log_prior(atoms);
  return -2.8 - atoms.size();
}

// Uniform a priori, over the range of the bins.
double Peaks::place(const Atom& atom) const {
  const double low = bins_.log_tau[0], high = bins_.log_tau[bins_.log_tau.size() - 1];
  return low + (high - low) * 0.5 * std::erfc(-atom.z[0] / std::sqrt(2.0));
}

// Amplitudes that sum to 1.
Vector Peaks::profile(const Atom& atom) const {
  const double centre = place(atom);
  const Array& u = bins_.log_tau;
  const Index below = std::clamp<Index>(
      std::upper_bound(u.begin(), u.end(), centre) - u.begin() - 1, 0, u.size() - 2);
  const double gap = u[below + 1] - u[below];
  if (atom.kind == line) {
    // Shared between its neighbours, so that total and log-mean are kept.
    Vector shares = Vector::Zero(u.size());
    shares[below + 1] = std::clamp((centre - u[below]) / gap, 0.0, 1.0);
    shares[below] = 1 - shares[below + 1];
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
  const Array amplitudes = bins_.widths * (exponent.minCoeff() - exponent).max(-100.0).exp();
  return amplitudes / amplitudes.sum();
}

void Peaks::respond(const Atom& atom, Eigen::Ref<Matrix> out) const {
  if (atom.kind == line) {
    const Vector values = height_ * (bins_.decay(place(atom)) + bins_.constant);
    out.col(0).noalias() = bins_.basis.topRows(out.rows()) * values;
  } else {
    const Vector amplitudes = height_ * profile(atom);
    out.col(0).noalias() = bins_.response.topRows(out.rows()) * amplitudes;
  }
}

void Peaks::render(const Model& model, Eigen::Ref<Vector> amplitudes, Eigen::Ref<Vector> snapped,
                   Eigen::Ref<Vector> curve) const {
  for (std::size_t i = 0; i < model.atoms.size(); ++i) {
    const Atom& atom = model.atoms[i];
    const double size = height_ * model.amplitudes[i];
    const Vector binned = size * profile(atom);
    amplitudes += binned;
    if (atom.kind == line) {
      Index nearest;
      binned.maxCoeff(&nearest);
      snapped[nearest] += size;
      curve += size * bins_.decay(place(atom)).matrix();
    } else {
      snapped += binned;
      curve.noalias() += bins_.at_nodes * binned;
    }
  }
}

}  // namespace unlaplace::detail
