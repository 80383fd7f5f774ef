// The public C++ interface, over the kernels that Python uses.

#include "harmonic/system.hpp"
#include "support/linalg.hpp"

namespace unlaplace {

using namespace detail;

namespace {

void check_samples(const std::vector<double>& g, const Scheme& scheme) {
  require(Index(g.size()) == scheme.n, "g must hold nx + 1 samples");
  require(view(g).allFinite(), "g holds NaN or infinity");
}

void check_field(const std::vector<double>& u, const Scheme& scheme) {
  require(Index(u.size()) == scheme.n * scheme.m, "u must hold (ny + 1) * (nx + 1) values");
  require(view(u).allFinite(), "u holds NaN or infinity");
}

// One solve, still in the cosine basis. The preconditioner is the inverse but for rounding, so
// plain iterative refinement is enough.
class Attempt {
 public:
  Attempt(const std::vector<double>& g, const Scheme& scheme, double beta, Executor& executor)
      : beta_(beta),
        unit_(std::max(view(g).cwiseAbs().maxCoeff(), 1e-300)),
        system_(scheme, Penalty(scheme, beta), Vector(view(g) / unit_).data(), executor),
        x_(system_.size()) {
    Vector gradient(x_.size()), correction(x_.size());
    system_.start(x_.data(), executor);
    Refinement refinement;
    for (auto verdict = Refinement::Verdict::go_on;; ++iterations_) {
      residual_ = unit_ * system_.gradient(x_.data(), gradient.data(), executor);
      if (verdict == Refinement::Verdict::converged) return;
      system_.precondition(gradient.data(), correction.data(), executor);
      x_ += correction;
      verdict = refinement.judge(correction.norm() / (x_.norm() + 1e-300));
      if (verdict == Refinement::Verdict::failed) {
        throw std::runtime_error("the solve did not converge: beta is too small for this grid");
      }
    }
  }

  double residual() const { return residual_; }

  Solution finish(const Grid& grid, bool bound_met, Executor& executor) {
    Solution solution{grid,     std::vector<double>(x_.size()), beta_, residual_, iterations_,
                      bound_met};
    x_ *= unit_;
    system_.to_grid(x_.data(), solution.u.data(), executor);
    return solution;
  }

 private:
  double beta_, unit_, residual_ = 0;
  int iterations_ = 1;
  SpectralSystem system_;
  Vector x_;
};

template <class Work>
Solution solve_with(const std::vector<double>& g, const Grid& grid, const Options& options,
                    Work work) {
  const Progress progress = options.progress ? *options.progress : Progress();
  return public_call(options.workers, progress, [&](Executor& executor) {
    const Scheme scheme(grid, options.scaling);
    check_samples(g, scheme);
    return work(scheme, executor);
  });
}

}  // namespace

SparseMatrix assemble(const Grid& grid, Scaling scaling) {
  const FloatingPointScope floating_point;
  return detail::assemble(Scheme(grid, scaling));
}

std::vector<double> mollify(const std::vector<double>& u, const Grid& grid, double beta,
                            int workers) {
  Executor executor(workers);
  const Scheme scheme(grid, Scaling::paper);
  check_field(u, scheme);
  std::vector<double> result = u;
  apply_filter(result.data(), scheme, Penalty(scheme, beta), Filter::mollifier, executor);
  return result;
}

Solution solve(const std::vector<double>& g, const Grid& grid, double beta,
               const Options& options) {
  return solve_with(g, grid, options, [&](const Scheme& scheme, Executor& executor) {
    require_positive(beta, "beta");
    return Attempt(g, scheme, beta, executor).finish(grid, true, executor);
  });
}

Solution solve_morozov(const std::vector<double>& g, const Grid& grid, double noise,
                       const Morozov& rule, const Options& options) {
  constexpr Index usual_solves = 8;
  return solve_with(g, grid, options, [&](const Scheme& scheme, Executor& executor) {
    executor.expect(usual_solves, 0.95);
    MorozovSearch search(rule, harmonic_discrepancy(scheme, g.data(), noise, executor));
    std::unique_ptr<Attempt> best;
    double best_beta = 0;
    while (const auto beta = search.next()) {
      auto attempt = std::make_unique<Attempt>(g, scheme, *beta, executor);
      executor.advance();
      search.report(attempt->residual());
      if (*beta == search.beta()) {
        best = std::move(attempt);
        best_beta = *beta;
      }
    }
    if (best_beta != search.beta())
      best = std::make_unique<Attempt>(g, scheme, search.beta(), executor);
    return best->finish(grid, search.bound_met(), executor);
  });
}

// By the trapezoidal rule for (2 / pi) times the integral of u(c, y) cos(y t).
std::vector<double> recover(const Solution& solution, const std::vector<double>& t) {
  const FloatingPointScope floating_point;
  const Scheme scheme(solution.grid, Scaling::paper);
  require(Index(solution.u.size()) == scheme.n * scheme.m, "the solution does not fit its grid");
  require(view(t).allFinite() && (view(t).array() >= 0).all(), "t must be finite and not negative");
  Values terms(scheme.m);
  for (Index j = 0; j < scheme.m; ++j) terms[j] = 2 / pi * scheme.hy * solution.u[j * scheme.n];
  terms.front() /= 2;
  terms.back() /= 2;
  return cosine_sums(terms, to_std(scheme.hy * view(t)));
}

}  // namespace unlaplace
