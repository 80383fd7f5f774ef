#include "bayes/atoms.hpp"

#include <cmath>

#include "support/strips.hpp"

namespace unlaplace::detail {
namespace {

// Finds the step p that minimises |Rp - b| with |p| at most about a radius.
class TrustRegion {
 public:
  explicit TrustRegion(Index size)
      : system_(zero_strips(size, size + 1)), r_(system_), rows_(system_), step_(size), q_(size) {}

  // Takes [R, b] from the last rows of a larger one, and returns what a full step would gain.
  double pose(const Strips& whole) {
    const Index size = step_.size(), first = whole.rows() - size;
    double hope = 0;
    for (Index i = 0; i < size; ++i) {
      for (Index k = i; k <= size; ++k) system_(i, k) = whole(first + i, first + k);
      hope += square(system_(i, size));
    }
    return hope;
  }

  const Vector& step(double radius) {
    const Index size = step_.size();
    const Strips* r = &system_;
    for (double damping = 0, tries = 0;; ++tries, r = &r_) {
      step_ = r->col(size);
      solve_upper(*r, step_.data());
      const double length = step_.norm();
      if (!(length > 1.2 * radius) || tries == 6) return step_;
      q_ = step_;
      solve_lower(*r, q_.data());
      damping += square(length) / q_.squaredNorm() * (length - radius) / radius;
      r_ = system_;
      rows_.setZero();
      rows_.diagonal().setConstant(std::sqrt(damping));
      fold_rows(r_, rows_, size, true);
    }
  }

  double expected_gain() const {
    double gain = 0;
    for (Index i = 0, size = step_.size(); i < size; ++i) {
      double change = 0;
      for (Index k = i; k < size; ++k) change += system_(i, k) * step_[k];
      gain += change * (2 * system_(i, size) - change);
    }
    return gain;
  }

 private:
  Strips system_, r_, rows_;
  Vector step_, q_;
};

Index count_of(int Kind::* what, const Dictionary& dictionary, const std::vector<Atom>& atoms) {
  Index count = 0;
  for (const Atom& atom : atoms) count += dictionary.kinds[atom.kind].*what;
  return count;
}

// Variable projection: the amplitudes are solved exactly at every value of the other parameters.
// Nothing is allocated between steps.
class Fit {
 public:
  Fit(const Dictionary& dictionary, const Vector& y, const std::vector<Atom>& atoms)
      : dictionary_(dictionary),
        rank_(y.size()),
        columns_(count_of(&Kind::columns, dictionary, atoms)),
        size_(columns_ + count_of(&Kind::parameters, dictionary, atoms)),
        y_(y),
        prior_mean_(Vector::Zero(size_)),
        whitening_(zero_strips(size_, size_ + 1)),
        factor_(whitening_),
        rows_(zero_strips(rank_, size_ + 1)),
        linear_factor_(zero_strips(columns_, columns_ + 1)),
        linear_rows_(zero_strips(rank_, columns_ + 1)),
        free_(columns_),
        region_(size_ - columns_) {
    best_ = trial_ = {atoms, Matrix(rank_, size_), Vector::Zero(rows_.cols()), y, prior_mean_};
    respond(best_);
    // Each width is whitened given the later ones.
    whitening_.diagonal().setOnes();
    const double correlation = dictionary.width_correlation;
    std::vector<Index> widths;
    for_each(best_, [&](const Atom&, Index, Index parameter, const Kind& kind) {
      if (kind.parameters > 1) widths.push_back(parameter + 1);
    });
    for (std::size_t i = 0; i < widths.size(); ++i) {
      const double later = double(widths.size() - 1 - i);
      const double pull = correlation / (1 + (later - 1) * correlation);
      const double scale = 1 / std::sqrt(1 - later * correlation * pull);
      for (std::size_t k = i; k < widths.size(); ++k)
        whitening_(widths[i], widths[k]) = k == i ? scale : -pull * scale;
    }
  }

  // Leaves factor_ at the result, unless it may `trust` a step that gained what it was meant to.
  void run(int most_steps, double tolerance, bool trust) {
    solve_amplitudes(best_);
    double radius = 1;
    for (int steps = 0; std::isfinite(best_.cost) && size_ > 0; ++steps) {
      linearise();
      // A fit that is far from explaining the data need not be polished.
      const double hope = region_.pose(factor_);
      if (!(hope > tolerance + 1e-3 * best_.cost) || steps == most_steps) break;
      const double before = best_.cost;
      if (!advance(radius) || (trust && std::abs(before - best_.cost - hope) < tolerance)) break;
    }
  }

  void draw(OppositePairs& noise, int count, const std::function<void(const Mixture&)>& visit) {
    const Point centre = best_;
    const Vector y = y_;
    Mixture mixture;
    for (int i = 0; i < count; ++i) {
      const Vector& numbers = noise.next(rank_ + size_);
      best_ = centre, y_ = y + numbers.head(rank_), prior_mean_ = numbers.tail(size_);
      run(8, 0.2, true);
      mixture.atoms = best_.atoms, mixture.amplitudes = best_.values.head(columns_);
      visit(mixture);
    }
  }

  Mixture mixture() {
    Mixture found{best_.atoms, best_.values.head(columns_), best_.residual.squaredNorm(),
                  best_.cost};
    fill_jacobian();
    found.jacobian = rows_.leftCols(size_);
    return found;
  }

  // The logarithm of the posterior's volume over the prior's.
  double log_volume() const {
    return (whitening_.diagonal().array() / factor_.diagonal().array()).log().sum();
  }

  // The posterior variances of the whitened parameters. The amplitudes come first.
  Array variances() const {
    Strips solved = whitening_;
    for (Index i = 0; i < size_; ++i) solve_lower(factor_, &solved(i, i), i);
    return solved.rowwise().squaredNorm();
  }

 private:
  struct Point {
    std::vector<Atom> atoms;
    Matrix responses;  // atom by atom: a column for each amplitude, then one for each parameter
    Vector values;     // the amplitudes, then the parameters
    Vector residual, off_prior;
    double cost = 0;
    bool has_slopes = false;
  };

  // Calls visit(atom, the place of its first amplitude, that of its first parameter, its kind).
  template <class Visit>
  void for_each(Point& point, Visit visit) const {
    Index column = 0, parameter = columns_;
    for (Atom& atom : point.atoms) {
      const Kind& kind = dictionary_.kinds[atom.kind];
      visit(atom, column, parameter, kind);
      column += kind.columns, parameter += kind.parameters;
    }
  }

  void respond(Point& point) const {
    for_each(point, [&](const Atom& atom, Index column, Index parameter, const Kind& kind) {
      const Index count = kind.columns + dictionary_.differentiates * kind.parameters;
      dictionary_.respond(atom, point.responses.middleCols(column + parameter - columns_, count));
      std::copy_n(atom.z.data(), kind.parameters, point.values.data() + parameter);
    });
  }

  void solve_amplitudes(Point& point) {
    free_.setOnes();
    for (Index lowest = 0; columns_ > 0; free_[lowest] = 0) {
      linear_factor_.setZero();
      for_each(point, [&](const Atom&, Index column, Index parameter, const Kind& kind) {
        for (Index j = column; j < column + kind.columns; ++j) {
          linear_rows_.col(j) = free_[j] * point.responses.col(j + parameter - columns_);
          linear_factor_(j, j) = 1, linear_factor_(j, columns_) = free_[j] * prior_mean_[j];
        }
      });
      linear_rows_.col(columns_) = y_;
      fold_rows(linear_factor_, linear_rows_, rank_);
      auto amplitudes = point.values.head(columns_);
      amplitudes = linear_factor_.col(columns_);
      solve_upper(linear_factor_, amplitudes.data());
      if (!dictionary_.nonneg || !(amplitudes.minCoeff(&lowest) < 0)) break;
    }
    point.residual = y_;
    for_each(point, [&](const Atom&, Index column, Index parameter, const Kind& kind) {
      for (Index j = column; j < column + kind.columns; ++j)
        point.residual -= point.values[j] * point.responses.col(j + parameter - columns_);
    });
    dot_rows(whitening_, point.values.data(), point.off_prior.data());
    point.off_prior = prior_mean_ - point.off_prior;
    point.cost = point.residual.squaredNorm() + point.off_prior.squaredNorm();
  }

  // For a dictionary that does not differentiate. These slopes include the amplitudes.
  void take_differences() {
    constexpr double delta = 1e-6;
    Matrix moved(rank_, 2);
    for_each(best_, [&](const Atom& atom, Index column, Index parameter, const Kind& kind) {
      const Index first = column + parameter - columns_;
      auto change = moved.leftCols(kind.columns);
      for (int i = 0; i < kind.parameters; ++i) {
        Atom other = atom;
        other.z[i] += delta;
        dictionary_.respond(other, change);
        change -= best_.responses.middleCols(first, kind.columns);
        best_.responses.col(first + kind.columns + i) =
            change.lazyProduct(best_.values.segment(column, kind.columns)) / delta;
      }
    });
    best_.has_slopes = true;
  }

  void fill_jacobian() {
    if (!dictionary_.differentiates && !best_.has_slopes) take_differences();
    for_each(best_, [&](const Atom&, Index column, Index parameter, const Kind& kind) {
      const double amplitude = best_.values[column];
      const double is_free = !dictionary_.nonneg || amplitude != 0;
      const double size = dictionary_.differentiates ? amplitude : 1;
      Index from = column + parameter - columns_;
      for (int i = 0; i < kind.columns; ++i)
        rows_.col(column + i) = is_free * best_.responses.col(from++);
      for (int i = 0; i < kind.parameters; ++i)
        rows_.col(parameter + i) = size * best_.responses.col(from++);
    });
  }

  // The R of the Gauss-Newton system, amplitudes first.
  void linearise() {
    fill_jacobian();
    rows_.col(size_) = best_.residual;
    factor_ = whitening_;
    factor_.col(size_) = best_.off_prior;
    fold_rows(factor_, rows_, rank_);
  }

  bool advance(double& radius) {
    for (int tries = 0; tries < 8; ++tries) {
      const Vector& step = region_.step(radius);
      trial_.atoms = best_.atoms, trial_.has_slopes = false;
      for_each(trial_, [&](Atom& atom, Index, Index parameter, const Kind& kind) {
        for (int i = 0; i < kind.parameters; ++i) atom.z[i] += step[parameter - columns_ + i];
      });
      respond(trial_);
      solve_amplitudes(trial_);
      const double gain = (best_.cost - trial_.cost) / region_.expected_gain();
      if (gain > 0.6) radius = std::min(1.5, std::max(radius, 2 * step.norm()));
      if (!(gain > 0.2)) radius = step.norm() / 3;
      if (trial_.cost < best_.cost) {
        std::swap(best_, trial_);
        return true;
      }
    }
    return false;
  }

  const Dictionary& dictionary_;
  const Index rank_, columns_, size_;
  Vector y_, prior_mean_;
  Point best_, trial_;
  Strips whitening_;  // triangular; makes the parameters independent and standard, a priori
  Strips factor_;     // of the posterior's precision
  Strips rows_, linear_factor_, linear_rows_;
  Vector free_;
  TrustRegion region_;
};

}  // namespace

double Dictionary::log_prior(const std::vector<Atom>& atoms) const {
  double sum = 0;
  for (const Atom& atom : atoms) sum += kinds[atom.kind].log_prior;
  return sum;
}

Mixture fit_mixture(const Dictionary& dictionary, const Vector& y, const std::vector<Atom>& atoms) {
  Fit fit(dictionary, y, atoms);
  fit.run(20, 0.02, false);
  Mixture mixture = fit.mixture();
  const Array variances = fit.variances();
  mixture.log_evidence = dictionary.log_prior(atoms) - 0.5 * mixture.cost + fit.log_volume();
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    // The atoms may come in any order, and a half-normal amplitude has twice the density.
    mixture.log_evidence += std::log((i + 1) * (dictionary.nonneg ? 2.0 : 1.0));
    if (!dictionary.nonneg) continue;
    // Atoms that overlap can trade amplitude only until one has none, which Laplace's Gaussian
    // does not know.
    mixture.log_evidence += std::log(std::erf(mixture.amplitudes[i] / std::sqrt(variances[i])));
    // An atom that the data hardly see would add nothing but its prior to the mean.
    if (mixture.jacobian.col(i).norm() * mixture.amplitudes[i] < 3)
      mixture.log_evidence = -INFINITY;
  }
  mixture.parameters = (1 - variances).sum();
  if (!std::isfinite(mixture.log_evidence)) mixture.log_evidence = -INFINITY;
  return mixture;
}

void draw_mixtures(const Dictionary& dictionary, const Vector& y, const Mixture& mixture,
                   OppositePairs noise, int count,
                   const std::function<void(const Mixture&)>& visit) {
  Fit(dictionary, y, mixture.atoms).draw(noise, count, visit);
}

}  // namespace unlaplace::detail
