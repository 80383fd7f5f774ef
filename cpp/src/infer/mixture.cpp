#include "infer/mixture.hpp"

#include "infer/optimiser.hpp"
#include "support/strips.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

// A smaller tolerance or more attempts move each fit nearer to its optimum, at the cost of time.
const Schedule mixture_fit{24, 0.02}, mixture_draw{9, tuned("mixture_draw_tolerance", 0.2)};

// Finds the step p that minimises |Rp - b| with |p| at most about a radius.
class TrustRegion {
 public:
  explicit TrustRegion(Index size)
      : system_(zero_strips(size, size + 1)), r_(system_), rows_(system_), step_(size), q_(size) {}

  // Takes [R, b] from the last rows of a larger one, and returns what a full step would gain.
  double pose(const Strips& whole) {
    const Index size = step_.size(), first = whole.rows() - size;
    double decrease = 0;
    for (Index i = 0; i < size; ++i) {
      for (Index k = i; k <= size; ++k) system_(i, k) = whole(first + i, first + k);
      decrease += square(system_(i, size));
    }
    return decrease;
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

  double predicted_decrease() const {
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

// The backend for mixtures, by variable projection (Golub and Pereyra): the amplitudes are solved
// exactly at every value of the other parameters. z holds the amplitudes and then the parameters.
// `work` holds each atom's responses: a column for each amplitude, then one for each parameter.
class MixtureSolver : public LeastSquares {
 public:
  MixtureSolver(const Dictionary& dictionary, const Vector& data, const std::vector<Atom>& atoms)
      : dictionary_(dictionary),
        atoms_(atoms),
        rank_(data.size()),
        columns_(count_of(&Kind::columns, dictionary, atoms)),
        size_(columns_ + count_of(&Kind::parameters, dictionary, atoms)),
        factor_(zero_strips(size_, size_ + 1)),
        rows_(zero_strips(rank_, size_ + 1)),
        linear_factor_(zero_strips(columns_, columns_ + 1)),
        linear_rows_(zero_strips(rank_, columns_ + 1)),
        free_(columns_),
        region_(size_ - columns_) {
    Point first{Vector::Zero(size_), {}, data, Matrix(rank_, size_)};
    for_each([&](const Atom& atom, Index, Index parameter, const Kind& kind) {
      std::copy_n(atom.z.data(), kind.parameters, first.z.data() + parameter);
    });
    start(data, std::move(first));
  }

  Index size() const { return size_; }

  // The atoms and amplitudes at `best`.
  void read(Mixture& mixture) {
    place(best);
    mixture.atoms = atoms_;
    mixture.amplitudes = best.z.head(columns_);
  }

  // As last linearised.
  Matrix jacobian() {
    fill_jacobian();
    return rows_.leftCols(size_);
  }

  // The posterior variances of the parameters, likewise.
  Array variances() const {
    Strips solved = Strips::Identity(size_, size_);
    for (Index i = 0; i < size_; ++i) solve_lower(factor_, &solved(i, i), i);
    return solved.rowwise().squaredNorm();
  }

 private:
  // Calls visit(atom, the place of its first amplitude, that of its first parameter, its kind).
  template <class Visit>
  void for_each(Visit visit) {
    Index column = 0, parameter = columns_;
    for (Atom& atom : atoms_) {
      const Kind& kind = dictionary_.kinds[atom.kind];
      visit(atom, column, parameter, kind);
      column += kind.columns;
      parameter += kind.parameters;
    }
  }

  void place(const Point& point) {
    for_each([&](Atom& atom, Index, Index parameter, const Kind& kind) {
      std::copy_n(point.z.data() + parameter, kind.parameters, atom.z.data());
    });
  }

  void respond(Point& point) override {
    place(point);
    for_each([&](const Atom& atom, Index column, Index parameter, const Kind& kind) {
      const Index count = kind.columns + dictionary_.differentiates * kind.parameters;
      dictionary_.respond(atom, point.work.middleCols(column + parameter - columns_, count));
    });
  }

  void compare(Point& point) override {
    free_.setOnes();
    for (Index lowest = 0; columns_ > 0; free_[lowest] = 0) {
      linear_factor_.setZero();
      for_each([&](const Atom&, Index column, Index parameter, const Kind& kind) {
        for (Index j = column; j < column + kind.columns; ++j) {
          linear_rows_.col(j) = free_[j] * point.work.col(j + parameter - columns_);
          linear_factor_(j, j) = 1;
          linear_factor_(j, columns_) = free_[j] * mean[j];
        }
      });
      linear_rows_.col(columns_) = y;
      fold_rows(linear_factor_, linear_rows_, rank_);
      auto amplitudes = point.z.head(columns_);
      amplitudes = linear_factor_.col(columns_);
      solve_upper(linear_factor_, amplitudes.data());
      if (!dictionary_.nonneg || !(amplitudes.minCoeff(&lowest) < 0)) break;
    }
    point.residual = y;
    for_each([&](const Atom&, Index column, Index parameter, const Kind& kind) {
      for (Index j = column; j < column + kind.columns; ++j)
        point.residual -= point.z[j] * point.work.col(j + parameter - columns_);
    });
    point.cost = point.residual.squaredNorm() + (point.z - mean).squaredNorm();
  }

  // For a dictionary that does not differentiate. These slopes include the amplitudes.
  void take_differences() {
    constexpr double delta = 1e-6;
    Matrix moved(rank_, columns_);
    place(best);
    for_each([&](const Atom& atom, Index column, Index parameter, const Kind& kind) {
      const Index first = column + parameter - columns_;
      for (int i = 0; i < kind.parameters; ++i) {
        Atom other = atom;
        other.z[i] += delta;
        dictionary_.respond(other, moved.leftCols(kind.columns));
        auto slope = best.work.col(first + kind.columns + i);
        slope.setZero();
        for (int k = 0; k < kind.columns; ++k)
          slope += best.z[column + k] / delta * (moved.col(k) - best.work.col(first + k));
      }
    });
  }

  void fill_jacobian() {
    for_each([&](const Atom&, Index column, Index parameter, const Kind& kind) {
      const double amplitude = best.z[column];
      const double is_free = !dictionary_.nonneg || amplitude != 0;
      const double size = dictionary_.differentiates ? amplitude : 1;
      Index from = column + parameter - columns_;
      for (int i = 0; i < kind.columns; ++i)
        rows_.col(column + i) = is_free * best.work.col(from++);
      for (int i = 0; i < kind.parameters; ++i)
        rows_.col(parameter + i) = size * best.work.col(from++);
    });
  }

  // The R of the Gauss-Newton system, amplitudes first.
  double linearise() override {
    if (!dictionary_.differentiates) take_differences();
    fill_jacobian();
    rows_.col(size_) = best.residual;
    factor_.setIdentity();
    factor_.col(size_) = mean - best.z;
    fold_rows(factor_, rows_, rank_);
    return region_.pose(factor_);
  }

  double propose(const Limits& limits) override {
    step.segment(columns_, size_ - columns_) = region_.step(limits.radius);
    return region_.predicted_decrease();
  }

  double half_log_determinant() override { return factor_.diagonal().array().log().sum(); }

  const Dictionary& dictionary_;
  std::vector<Atom> atoms_;
  const Index rank_, columns_, size_;
  Strips factor_;  // of the posterior's precision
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
  MixtureSolver solver(dictionary, y, atoms);
  solver.minimise(mixture_fit);
  Mixture mixture;
  solver.read(mixture);
  mixture.log_evidence = dictionary.log_prior(atoms) + solver.log_evidence();
  mixture.squared_residual = solver.best.residual.squaredNorm();
  mixture.jacobian = solver.jacobian();
  const Array variances = solver.variances();
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    // The atoms may come in any order, and a half-normal amplitude has twice the density.
    mixture.log_evidence += std::log((i + 1) * (dictionary.nonneg ? 2.0 : 1.0));
    if (!dictionary.nonneg) continue;
    // Atoms that overlap can trade amplitude only until one has none, which Laplace's Gaussian
    // does not know.
    mixture.log_evidence += std::log(std::erf(mixture.amplitudes[i] / std::sqrt(variances[i])));
  }
  mixture.parameters = (1 - variances).sum();
  if (!std::isfinite(mixture.log_evidence)) mixture.log_evidence = -INFINITY;
  return mixture;
}

void draw_mixtures(const Dictionary& dictionary, const Vector& y, const Mixture& mixture,
                   Antithetic noise, int count, const std::function<void(const Mixture&)>& visit) {
  MixtureSolver solver(dictionary, y, mixture.atoms);
  Mixture drawn;
  while (count--) {
    const Vector& numbers = noise.next(y.size() + solver.size());
    solver.draw(numbers.head(y.size()), numbers.tail(solver.size()), mixture_draw);
    solver.read(drawn);
    visit(drawn);
  }
}

}  // namespace unlaplace::detail
