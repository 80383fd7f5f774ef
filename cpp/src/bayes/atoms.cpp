#include "bayes/atoms.hpp"

#include <cmath>

#include "support/triangular.hpp"

namespace unlaplace::detail {
namespace {

// The step p that minimises |Rp - b| with |p| at most about `radius`, given [R, b].
Vector trusted_step(const Matrix& system, double radius) {
  const Index size = system.rows();
  Matrix r = system;
  for (double damping = 0, tries = 0;; ++tries) {
    const Vector step = back_substitute(r);
    const double length = step.norm();
    if (!(length > 1.2 * radius) || tries == 6) return step;
    const Vector q = forward_substitute(r, step);
    damping += square(length / q.norm()) * (length - radius) / radius;
    Matrix damped = Matrix::Zero(2 * size, size + 1);
    damped.topRows(size) = system;
    damped.bottomRows(size).diagonal().setConstant(std::sqrt(damping));
    r = orthogonalise(damped, size);
  }
}

// Variable projection: the amplitudes are solved exactly at every value of the other parameters.
class Fit {
 public:
  Fit(const Dictionary& dictionary, const Vector& y, const std::vector<Atom>& atoms)
      : dictionary_(dictionary), y_(y) {
    for (const Atom& atom : atoms) {
      columns_ += dictionary.kinds[atom.kind].columns;
      parameters_ += dictionary.kinds[atom.kind].parameters;
    }
    prior_mean_ = Vector::Zero(columns_ + parameters_);
    best_.atoms = atoms;

    Vector widths = Vector::Zero(prior_mean_.size());
    for_each(best_.atoms, [&](const Atom&, Index, Index parameter, const Kind& kind) {
      if (kind.parameters > 1) widths[columns_ + parameter + 1] = 1;
    });
    const double count = std::max(widths.sum(), 1.0),
                 apart = 1 / std::sqrt(1 - dictionary.width_correlation);
    const double together = 1 / std::sqrt(1 + (count - 1) * dictionary.width_correlation);
    whitening_ = (together - apart) / count * widths.lazyProduct(widths.transpose());
    whitening_.diagonal().array() += 1 + (apart - 1) * widths.array();
    log_whitening_ = std::log(together) + (count - 1) * std::log(apart);
  }

  void perturb(const Vector& noise) {
    y_ += noise.head(y_.size());
    prior_mean_ = noise.tail(prior_mean_.size());
  }

  Mixture run(int most_steps, double tolerance) {
    evaluate(best_);
    double radius = 1;
    Matrix r, jacobian;
    for (int steps = 0; std::isfinite(best_.cost) && !best_.atoms.empty(); ++steps) {
      r = linearise(jacobian);
      const Matrix reduced = r.bottomRightCorner(parameters_, parameters_ + 1);
      // A fit that is far from explaining the data need not be polished.
      const double hope = reduced.col(parameters_).squaredNorm();
      if (!(hope > tolerance + 1e-3 * best_.cost) || steps == most_steps) break;
      if (!advance(reduced, radius)) break;
    }
    Mixture mixture{best_.atoms, best_.amplitudes, best_.residual.squaredNorm(), best_.cost, 0,
                    0,           jacobian};
    if (mixture.atoms.empty()) mixture.jacobian.resize(y_.size(), 0);
    factor_ = r.leftCols(r.rows());
    return mixture;
  }

  // The logarithm of the posterior's volume over the prior's.
  double log_volume() const { return log_whitening_ - factor_.diagonal().array().log().sum(); }

  // How many parameters the data have settled.
  double parameters() const {
    double settled = double(factor_.rows());
    for (Index i = 0; i < factor_.rows(); ++i) settled -= variance(i);
    return settled;
  }

  // The posterior variance of a whitened parameter. The amplitudes come first.
  double variance(Index i) const {
    return forward_substitute(factor_, whitening_.col(i)).squaredNorm();
  }

 private:
  struct Point {
    std::vector<Atom> atoms;
    Matrix responses;
    Vector amplitudes, residual, off_prior;
    double cost = 0;
  };

  // Calls visit(atom, its first column, its first parameter, its kind).
  template <class Visit>
  void for_each(std::vector<Atom>& atoms, Visit visit) const {
    Index column = 0, parameter = 0;
    for (Atom& atom : atoms) {
      const Kind& kind = dictionary_.kinds[atom.kind];
      visit(atom, column, parameter, kind);
      column += kind.columns;
      parameter += kind.parameters;
    }
  }

  void evaluate(Point& point) const {
    const Index rank = y_.size();
    point.responses.resize(rank, columns_);
    Vector values(prior_mean_.size());
    for_each(point.atoms, [&](const Atom& atom, Index column, Index parameter, const Kind& kind) {
      dictionary_.respond(atom, point.responses.middleCols(column, kind.columns));
      values.segment(columns_ + parameter, kind.parameters) =
          VectorView(atom.z.data(), kind.parameters);
    });
    Vector free = Vector::Ones(columns_);
    for (Index lowest = 0; columns_ > 0; free[lowest] = 0) {
      Matrix stacked = Matrix::Zero(rank + columns_, columns_ + 1);
      stacked.topLeftCorner(rank, columns_) = point.responses * free.asDiagonal();
      stacked.bottomRows(columns_).diagonal().setOnes();
      stacked.col(columns_) << y_, prior_mean_.head(columns_).cwiseProduct(free);
      point.amplitudes = back_substitute(orthogonalise(stacked, columns_));
      if (!dictionary_.nonneg || !(point.amplitudes.minCoeff(&lowest) < 0)) break;
    }
    point.residual = y_ - point.responses * point.amplitudes;
    values.head(columns_) = point.amplitudes;
    point.off_prior = prior_mean_ - whitening_ * values;
    point.cost = point.residual.squaredNorm() + point.off_prior.squaredNorm();
  }

  // The R of the Gauss-Newton system, amplitudes first.
  Matrix linearise(Matrix& jacobian) {
    const Index rank = y_.size(), size = columns_ + parameters_;
    const double delta = 1e-6;
    jacobian.resize(rank, size);
    jacobian.leftCols(columns_) = best_.responses;
    Matrix moved(rank, 2);
    for_each(best_.atoms, [&](const Atom& atom, Index column, Index parameter, const Kind& kind) {
      const auto amplitudes = best_.amplitudes.segment(column, kind.columns);
      for (int i = 0; i < kind.parameters; ++i) {
        Atom other = atom;
        other.z[i] += delta;
        dictionary_.respond(other, moved.leftCols(kind.columns));
        moved.leftCols(kind.columns) -= best_.responses.middleCols(column, kind.columns);
        jacobian.col(columns_ + parameter + i) =
            moved.leftCols(kind.columns).lazyProduct(amplitudes) / delta;
      }
      if (dictionary_.nonneg && amplitudes[0] == 0) jacobian.col(column).setZero();
    });
    Matrix stacked = Matrix::Zero(rank + size, size + 1);
    stacked.topLeftCorner(rank, size) = jacobian;
    stacked.bottomLeftCorner(size, size) = whitening_;
    stacked.col(size) << best_.residual, best_.off_prior;
    return orthogonalise(stacked, size);
  }

  bool advance(const Matrix& reduced, double& radius) {
    for (int tries = 0; tries < 8; ++tries) {
      const Vector step = trusted_step(reduced, radius);
      trial_.atoms = best_.atoms;
      for_each(trial_.atoms, [&](Atom& atom, Index, Index parameter, const Kind& kind) {
        for (int i = 0; i < kind.parameters; ++i) atom.z[i] += step[parameter + i];
      });
      evaluate(trial_);
      const auto aim = reduced.col(parameters_);
      const double expected =
          aim.squaredNorm() - (aim - reduced.leftCols(parameters_) * step).squaredNorm();
      const double gain = (best_.cost - trial_.cost) / expected;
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
  Vector y_, prior_mean_;
  Index columns_ = 0, parameters_ = 0;
  Point best_, trial_;
  Matrix whitening_;  // makes the parameters independent and standard, a priori
  double log_whitening_;
  Matrix factor_;  // of the posterior's precision
};

}  // namespace

double Dictionary::log_prior(const std::vector<Atom>& atoms) const {
  double sum = 0;
  for (const Atom& atom : atoms) sum += kinds[atom.kind].log_prior;
  return sum;
}

Mixture fit_mixture(const Dictionary& dictionary, const Vector& y, std::vector<Atom> atoms) {
  Fit fit(dictionary, y, atoms);
  Mixture mixture = fit.run(20, 0.02);
  mixture.log_evidence = dictionary.log_prior(atoms) - 0.5 * mixture.cost + fit.log_volume();
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    // The atoms may come in any order, and a half-normal amplitude has twice the density.
    mixture.log_evidence += std::log((i + 1) * (dictionary.nonneg ? 2.0 : 1.0));
    if (!dictionary.nonneg) continue;
    // Atoms that overlap can trade amplitude only until one has none, which Laplace's Gaussian
    // does not know.
    mixture.log_evidence += std::log(std::erf(mixture.amplitudes[i] / std::sqrt(fit.variance(i))));
  }
  mixture.parameters = fit.parameters();
  // An atom that the data hardly see would add nothing but its prior to the mean.
  const Array seen =
      mixture.jacobian.leftCols(mixture.amplitudes.size()).colwise().norm().transpose().array() *
      mixture.amplitudes.array();
  const bool idle = dictionary.nonneg && (seen < 3).any();
  if (idle || !std::isfinite(mixture.log_evidence)) mixture.log_evidence = -INFINITY;
  return mixture;
}

Mixture draw_mixture(const Dictionary& dictionary, const Vector& y, const Mixture& mixture,
                     const Vector& noise) {
  Fit fit(dictionary, y, mixture.atoms);
  fit.perturb(noise);
  return fit.run(8, 0.1);
}

}  // namespace unlaplace::detail
