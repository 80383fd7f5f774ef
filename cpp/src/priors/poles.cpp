#include "priors/poles.hpp"

#include "summary/posterior.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

using Complex = std::complex<double>;

// Of the poles, for each order. More fit more closely, and take longer.
TUNED(pole_relocations, 3);
// Of the last term that was needed. More widens the band of a sum of exponentials.
CORRECTION(pole_remainder, 0.7, 0);

// Of the last change in f, if that is no smaller than the one before. More widens the band of a
// rough f.
TUNED(pole_stall, 0.8);

// form(pole, x) gives a complex number at each x.
template <class Form>
Matrix by_pole(const Poles& poles, const Array& x, Form form) {
  Index count = 0;
  for (Complex p : poles) count += 1 + (p.imag() > 0);
  Matrix columns(x.size(), count);
  count = 0;
  for (Complex p : poles) {
    for (Index i = 0; i < x.size(); ++i) {
      const Complex value = form(p, x[i]);
      columns(i, count) = value.real();
      if (p.imag() > 0) columns(i, count + 1) = value.imag();
    }
    count += 1 + (p.imag() > 0);
  }
  return columns;
}

Complex reciprocal(Complex z) { return std::conj(z) / std::norm(z); }

// The R of columns that are scaled to a norm of 1, and of any further ones. A ridge at the level of
// rounding keeps it regular.
Matrix scaled_factor(const Matrix& columns, Index count, Array& scales) {
  scales = (column_norms(columns) + 1e-150).inverse();
  scales.tail(columns.cols() - count).setOnes();
  Matrix all =
      over(scale_columns(columns, scales), 1e-16 * Matrix::Identity(count, columns.cols()));
  scales.conservativeResize(count);
  return orthogonalise(all, count);
}

Vector least_squares(const Matrix& columns, const Vector& y) {
  Array scales;
  const Matrix r = scaled_factor(beside(columns, y), columns.cols(), scales);
  return scale_rows(back_substitute(r, r.rightCols(1)), scales);
}

// The zeros of 1 + sum c / (s - p), by Aberth's method. Unlike a matrix's eigenvalues, each has a
// small relative error however many decades they span.
Poles zeros(const Poles& poles, const Poles& residues) {
  Poles roots;
  for (Complex p : poles)
    roots.push_back(p * (1.0 + std::polar(0.03, 1 + 2.4 * double(roots.size()))));
  std::vector<bool> done(roots.size());
  for (int sweep = 0; sweep < 80; ++sweep) {
    for (std::size_t i = 0; i < roots.size(); ++i) {
      if (done[i]) continue;
      Complex value = 1, slope = 0, rest = 0;
      double size = 1;
      for (std::size_t k = 0; k < poles.size(); ++k) {
        const Complex near = reciprocal(roots[i] - poles[k] + 1e-140), term = residues[k] * near;
        value += term;
        slope -= term * near;
        rest += near;
        size += std::abs(term.real()) + std::abs(term.imag());
        if (k != i) rest -= reciprocal(roots[i] - roots[k] + 1e-140);
      }
      const Complex step = value * reciprocal(slope + value * rest);
      if (std::isfinite(std::norm(step))) roots[i] -= step;
      done[i] = !(std::norm(value) > square(4e-16 * size) &&
                  std::norm(step) > 1e-28 * std::norm(roots[i]));
    }
  }
  return roots;
}

// One of each conjugate pair, and the real ones.
Poles upper_half(Poles roots) {
  std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return a.imag() < b.imag(); });
  Poles half;
  while (!roots.empty()) {
    const Complex root = roots.back(), mirror = std::conj(root);
    const auto partner = std::min_element(roots.begin(), roots.end(), [&](Complex a, Complex b) {
      return std::norm(a - mirror) < std::norm(b - mirror);
    });
    const bool pair = partner + 1 != roots.end() && root.imag() > 0 && partner->imag() < 0;
    half.push_back(pair ? (root + std::conj(*partner)) / 2.0 : root.real());
    if (pair) roots.erase(partner);
    roots.pop_back();
  }
  return half;
}

}  // namespace

Matrix pole_transforms(const Poles& poles, const Array& s, int power) {
  return by_pole(poles, s, [&](Complex p, double at) {
    const Complex first = reciprocal(at - p);
    Complex value = first;
    for (int k = 1; k < power; ++k) value *= first;
    return value;
  });
}

Matrix pole_functions(const Poles& poles, const Array& t, int power) {
  return by_pole(poles, t, [&](Complex p, double at) {
    double size = std::exp(std::clamp(p.real() * at, -200.0, 200.0));
    for (int k = 1; k < power; ++k) size *= at / k;
    return p.imag() > 0 ? std::polar(1.0, p.imag() * at) * size : Complex(size);
  });
}

std::pair<Poles, Poles> with_conjugates(const Poles& poles, const double* size) {
  Poles all, residues;
  for (Complex p : poles) {
    const Complex residue = p.imag() > 0 ? Complex(size[0], -size[1]) / 2.0 : size[0];
    all.push_back(p);
    residues.push_back(residue);
    ++size;
    if (p.imag() > 0) {
      all.push_back(std::conj(p));
      residues.push_back(std::conj(residue));
      ++size;
    }
  }
  return {all, residues};
}

Matrix PoleProblem::coordinates(const Matrix& values) const {
  return basis.size() ? product(basis, values) : scale_rows(values, weights);
}

PoleLadder::PoleLadder(PoleProblem given) : problem(std::move(given)), fits{fitted({})} {}

PoleFit PoleLadder::fitted(Poles poles) const {
  const Matrix own = pole_transforms(poles, problem.s);
  const Matrix design = problem.coordinates(beside(problem.columns, own));
  if (design.cols() == 0) return {{}, {}, {}, problem.y};
  const Vector sizes = least_squares(design, problem.y);
  return {std::move(poles), sizes.tail(own.cols()), sizes.head(problem.columns.cols()),
          problem.y - product(design, sizes)};
}

// With d = 1 + sum c / (s - p), it fits d g by the same poles. The zeros of d are the next ones.
Poles PoleLadder::relocated(const Poles& poles) const {
  const Matrix own = pole_transforms(poles, problem.s);
  const Array rest = problem.curve - product(problem.columns, fits.back().coefficients).array();
  const Vector sizes = least_squares(
      problem.coordinates(beside(beside(problem.columns, own), scale_rows(own, -rest))), problem.y);
  const auto [all, residues] = with_conjugates(poles, sizes.data() + sizes.size() - own.cols());
  Poles next = upper_half(zeros(all, residues));
  for (Complex& p : next) p = {p.real() > problem.limit ? -p.real() : p.real(), p.imag()};
  return next;
}

bool PoleLadder::climb(Executor& executor) {
  executor.check();
  const PoleFit& last = fits.back();
  if (2 * Index(fits.size()) + problem.columns.cols() > problem.y.size()) return false;
  // The new pole starts where the last fit misses most.
  const Array misses = problem.curve - last.transform(problem.s) -
                       product(problem.columns, last.coefficients).array();
  Index worst;
  moving_mean((problem.weights * misses).square(), 9).maxCoeff(&worst);
  Poles poles = last.poles;
  poles.push_back(-1.0137 * problem.s[std::max<Index>(worst, (problem.s == 0).count())]);
  std::optional<PoleFit> best;
  for (int round = 0; round < pole_relocations; ++round) {
    PoleFit fit = fitted(poles = relocated(poles));
    if (!std::isfinite(fit.level())) break;
    if (!best || fit.level() < best->level()) best = std::move(fit);
  }
  if (best) fits.push_back(std::move(*best));
  return best.has_value();
}

// To move a pole is to add its square.
Array PoleLadder::deviation(std::size_t order, const Array& t) const {
  const Poles& poles = fits[order].poles;
  const Matrix design =
      problem.coordinates(beside(problem.columns, beside(pole_transforms(poles, problem.s),
                                                         pole_transforms(poles, problem.s, 2))));
  Array scales;
  const Matrix r = scaled_factor(design, design.cols(), scales);
  const Matrix spread =
      scale_rows(back_substitute(r, Matrix::Identity(r.rows(), r.rows())), scales);
  const Matrix functions = beside(pole_functions(poles, t), pole_functions(poles, t, 2));
  return fits[order].level() *
         column_norms(product(functions, spread.bottomRows(functions.cols())).transpose());
}

Array PoleLadder::unconverged(std::size_t order, const Array& t, double lowest) const {
  const auto before = [&](std::size_t k) {
    const double level = fits[k].level();
    while (k > 0 && fits[k].level() < 8 * level) --k;
    return k;
  };
  const auto change = [&](std::size_t from, std::size_t to) {
    return lasting_error(
        [&](const Array& x) -> Array { return (fits[to].values(x) - fits[from].values(x)).abs(); },
        t, lowest);
  };
  const std::size_t middle = before(order);
  const Array last = change(middle, order), earlier = change(before(middle), middle);
  const double fall = std::min(square(100 * fits[order].level() / fits[middle].level()), 1.0);
  return pole_stall * fall * last * (last / (earlier + 1e-300)).min(1.0).square();
}

Array PoleLadder::remainder(std::size_t order, const Array& t) const {
  const PoleFit& fit = fits[order];
  const Array f = fit.values(t);
  Array unseen = 0 * t;
  const double* residue = fit.residues.data();
  for (const Complex p : fit.poles) {
    if (p.real() < -1)
      unseen = unseen.max(std::abs(*residue) * (3 * p.real() * t).max(-200.0).exp());
    residue += 1 + (p.imag() > 0);
  }
  while (order > 0 && fits[order].level() < 2.5 * fit.level()) --order;
  Array most = 0 * t;
  for (std::size_t back = 0; back < 2 && back <= order; ++back) {
    const PoleFit& before = fits[order - back];
    const double fall = square((back ? 300 : 40) * fit.level() / before.level());
    most = most.max(std::min(fall, back ? 0.3 : 1) * (f - before.values(t)).abs());
    // A singular start takes ever faster poles, of which those beyond the samples are missing.
    if (!back) most = most.max(std::min(fall, 1.0) * 3 * unseen);
  }
  return pole_remainder * most;
}

}  // namespace unlaplace::detail
