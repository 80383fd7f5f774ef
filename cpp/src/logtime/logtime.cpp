#include "logtime/logtime.hpp"

#include "support/dense.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {

constexpr double least_penalty = 1e-7;  // that a Gram matrix does not lose

// Everything that depends on the axes alone. The penalty is diagonal in a basis of sines (zero
// ends) or cosines (reflected ends).
struct LogTime::Axes {
  Axes(const Table& table, const LogTimeSettings& settings)
      : settings(settings), kernel(view(table)), size(table.cols) {
    const Array modes = Array::LinSpaced(size, 0, size - 1.0) + double(settings.zero_ends);
    const Array angles = pi / size * modes;
    const Array squared_norms =
        (modes == 0 || modes == double(size)).select(Array::Constant(size, 1.0 / size), 2.0 / size);
    // The constant mode is free in theory. A slight penalty keeps every symbol invertible.
    frequencies = angles.max(1e-3 / size) / settings.step;
    powers = frequencies.pow(settings.mollifier.order) / settings.mollifier.order;
    if (settings.nonneg) {
      gram = product(kernel.transpose(), kernel);
      lags.resize(2 * size, size);
      for (Index lag = 0; lag < 2 * size; ++lag) {
        checkpoint(double(lags.size()));
        lags.row(lag) = 0.5 * squared_norms * (double(lag) * angles).cos();
      }
    } else {
      basis.resize(size, size);
      for (Index i = 0; i < size; ++i) {
        const Array phase = (i + 0.5) * angles - (settings.zero_ends ? pi / 2 : 0);
        basis.row(i) = squared_norms.sqrt() * phase.cos();
      }
      spectra = product(basis.transpose(), kernel.transpose());
    }
  }

  // The eigenvalues of I - C_beta.
  Array symbol(double beta) const {
    const Mollifier& own = settings.mollifier;
    if (own.table.empty()) return -(-std::pow(beta, own.order) * powers).expm1();
    const Array logs = (beta / own.first * frequencies).log();
    return interpolate_cubic(view(own.table), logs / own.log_step).abs() *
           (own.order * logs.min(0.0)).exp();
  }

  // The beta at which I - C_beta starts as `factor` xi^order / order.
  double beta_for(double factor) const {
    return std::pow(factor, 1 / settings.mollifier.order) / settings.mollifier.width;
  }

  LogTimeSettings settings;
  Matrix kernel;
  Index size;
  Array frequencies, powers;
  Matrix gram, lags;      // for v >= 0
  Matrix basis, spectra;  // for signed v
};

// One signal, at any beta.
class LogTime::Solver {
 public:
  Solver(const Axes& axes, const double* y)
      : axes_(axes),
        nnls_(axes.settings.nonneg ? axes.size : 0),
        data_(VectorView(y, axes.kernel.rows())) {
    if (axes.settings.nonneg) moments_ = product(axes.kernel.transpose(), data_);
  }

  // Solves, and returns the squared residual.
  double solve(double beta) {
    const Array symbol = axes_.symbol(beta);
    v_ = axes_.settings.nonneg ? nonnegative(symbol) : unconstrained(symbol);
    return (product(axes_.kernel, v_) - data_).squaredNorm();
  }

  const Vector& v() const { return v_; }

  // Noise grows by about beta^-order, which sets the scale of the search.
  Discrepancy discrepancy(double delta, double leftover, double samples) const {
    const double norm = std::sqrt(data_.squaredNorm() + leftover);
    const double level = delta < norm ? delta / norm : 1.0;
    // Positivity is stable by itself, and lets little noise be fitted.
    const bool nonneg = axes_.settings.nonneg;
    const double lowest = nonneg ? std::max(0.05 * level / std::sqrt(samples), least_penalty)
                                 : std::max(level / std::sqrt(samples), 1e-14);
    Discrepancy found{delta, samples, axes_.beta_for(std::max(level, lowest)),
                      axes_.beta_for(lowest)};
    if (nonneg) found.overfit = 0.5;
    return found;
  }

 private:
  // With z = symbol * coefficients and r the residual, (z, r) is the shortest solution of
  // Bz + r = y. An orthogonal factor of [B'; I] gives it without squaring B.
  Vector unconstrained(const Array& symbol) const {
    const Index rank = data_.size();
    // Modes with no penalty at all would leave only their rounding in that factor.
    const Vector inverse = symbol.max(std::max(1e-11 * symbol.maxCoeff(), 1e-30)).inverse();
    Matrix q(axes_.size + rank, rank);
    q.topRows(axes_.size) = scale_rows(axes_.spectra, inverse);
    q.bottomRows(rank).setIdentity();
    const Matrix r = orthogonalise(q, rank);
    Vector weights = data_;  // solves R'w = y
    for (Index j = 0; j < rank; ++j)
      weights[j] = (weights[j] - r.col(j).head(j).dot(weights.head(j))) / r(j, j);
    Vector z = Vector::Zero(q.rows());
    for (Index j = rank - 1; j >= 0; --j) z += (weights[j] - q.col(j).dot(z)) * q.col(j);
    return product(axes_.basis, Vector(inverse.cwiseProduct(z.head(axes_.size))));
  }

  // The squared penalty is a Toeplitz matrix, plus or minus a Hankel one for the ends.
  const Vector& nonnegative(const Array& symbol) {
    const Index size = axes_.size;
    const Vector by_lag = product(axes_.lags, Array(symbol.square()));
    Vector toeplitz(2 * size - 1);
    for (Index k = 0; k < size; ++k) toeplitz[size - 1 - k] = toeplitz[size - 1 + k] = by_lag[k];
    const double sign = axes_.settings.zero_ends ? -1 : 1;
    gram_.resize(size, size);
    for (Index j = 0; j < size; ++j) {
      gram_.col(j) = axes_.gram.col(j) + toeplitz.segment(size - 1 - j, size) +
                     sign * by_lag.segment(j + 1, size);
    }
    return nnls_.solve(gram_, moments_);
  }

  const Axes& axes_;
  Nnls nnls_;
  Matrix gram_;
  Vector data_, moments_, v_;
};

LogTime::LogTime(const Table& kernel, const LogTimeSettings& settings) {
  require(kernel.rows > 0 && kernel.cols > 1, "the kernel is too small");
  require(settings.step > 0 && settings.mollifier.order > 0, "step and order must be positive");
  axes_ = std::make_unique<Axes>(kernel, settings);
}

LogTime::~LogTime() = default;

LogTimeSolution LogTime::solve(const LogTimeData& data, Executor& executor) const {
  Solver solver(*axes_, data.y);
  LogTimeSolution solution;
  const auto solve_at = [&](double beta) {
    executor.check();
    return std::sqrt(solver.solve(beta) + data.leftover);
  };
  const auto keep = [&](double beta, double residual) {
    solution = {to_std(solver.v()), beta, residual};
  };
  double chosen = data.beta;
  bool bound_met = true;
  if (std::isnan(chosen)) {
    const auto searched = [&](const Discrepancy& discrepancy) {
      MorozovSearch search({}, discrepancy);
      while (const auto beta = search.next()) {
        const double residual = solve_at(*beta);
        search.report(residual);
        if (*beta == search.beta()) keep(*beta, residual);
      }
      return search;
    };
    Discrepancy discrepancy = solver.discrepancy(data.delta, data.leftover, data.samples);
    MorozovSearch search = searched(discrepancy);
    // Under very unequal weights, the usual lowest beta still smooths a line beyond the noise.
    const double plausible = noise_ratio_limits(data.samples).second * data.delta;
    if (!search.bound_met() && axes_->settings.nonneg && solution.residual > 0.9 * plausible) {
      discrepancy.lowest_beta = axes_->beta_for(least_penalty);
      if (solve_at(discrepancy.lowest_beta) < 0.9 * solution.residual)
        search = searched(discrepancy);
    }
    chosen = search.beta();
    bound_met = search.bound_met();
  }
  if (solution.beta != chosen) keep(chosen, solve_at(chosen));
  solution.bound_met = bound_met;
  return solution;
}

}  // namespace unlaplace::detail
