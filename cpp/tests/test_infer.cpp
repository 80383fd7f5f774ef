// The evidence and the draws of small candidates against quadrature, of the model as docs/model.md
// writes it.
#include "check.hpp"
#include "forward/model.hpp"
#include "priors/distribution.hpp"

using namespace unlaplace::detail;

namespace {

const Array x = log_grid(0.02, 1, 0.4), times = log_grid(0.02, 1, 0.1);
const BinGrid grid(times);

struct Moments {
  void add(double weight, double value) {
    total += weight, sum += weight * value, squares += weight * value * value;
  }
  double mean() const { return sum / total; }
  double deviation() const { return std::sqrt(squares / total - square(mean())); }

  double total = 0, sum = 0, squares = 0;
};

// `exact` has the weights of a quadrature, and `drawn` those of the draws.
void compare(const Moments& exact, const Moments& drawn, double log_evidence) {
  CHECK(std::abs(log_evidence - std::log(exact.total)) < 0.1);
  CHECK(std::abs(drawn.mean() - exact.mean()) < 0.15 * exact.deviation());
  CHECK(std::abs(drawn.deviation() / exact.deviation() - 1) < 0.1);
}

Reduced measured(const Vector& signal, double height) {
  return {grid,
          signal + view(random_values(x.size(), 1)),
          decays(x, times),
          decays(x, grid.fine.exp()),
          1 + 0 * times,
          height};
}

// Its place is uniform in ln tau, and its amplitude half-normal.
void one_line() {
  const Reduced data = measured(40 * (-x / 0.2).exp(), 50);
  const Peaks peaks(data);
  const Mixture mixture = fit_mixture(peaks, data.y, {{0, {}}});
  const double scale = 0.7 * data.height, count = 400, step = 0.25;
  const double low = grid.log_tau[0], range = grid.log_tau.maxCoeff() - low;
  Moments exact, drawn;
  for (double u = low + range / count / 2; u < low + range; u += range / count) {
    const Vector column = (-x * std::exp(-u)).exp();
    for (double a = 30; a < 50; a += step) {
      const double cost = (data.y - a * column).squaredNorm() + square(a / scale);
      exact.add(std::exp(-cost / 2) * std::sqrt(2 / pi) * step / scale / count, u);
    }
  }
  draw_mixtures(peaks, data.y, mixture, Antithetic(), 1000, [&](const Mixture& draw) {
    const Vector a = peaks.render(draw).amplitudes;
    drawn.add(1, a.dot(grid.log_tau.matrix()) / a.sum());
  });
  compare(exact, drawn, mixture.log_evidence - peaks.log_prior(mixture.atoms));
}

// So smooth that it has three parameters.
void one_field() {
  const SmoothLink link{0.5, -1, 2};
  const SmoothPrior prior(grid.log_tau, {4}, link, 0);
  const Matrix features = smooth_features(grid.log_tau, {4});
  CHECK(features.cols() == 3);
  const double height = 20, step = 0.125;
  const auto amplitudes = [&](const Values& z) -> Vector {
    const Array field = link.mean + link.spread * product(features, view(z)).array();
    return link.knee * height * grid.widths * field.exp().log1p();
  };
  const Reduced data = measured(product(decays(x, times), amplitudes({0.3, 0.5, 0})), height);
  const auto log_mean = [](const Vector& a) { return a.dot(grid.log_tau.matrix()) / a.sum(); };
  Moments exact, drawn;
  for (double first = -2; first < 3; first += step) {
    for (double second = -2; second < 3; second += step) {
      for (double third = -4; third <= 4; third += 2 * step) {
        const Values z{first, second, third};
        const Vector a = amplitudes(z);
        const double cost = (data.y - product(data.bins, a)).squaredNorm() + dot(z, z);
        exact.add(std::exp(-cost / 2) * 2 * std::pow(step / std::sqrt(2 * pi), 3), log_mean(a));
      }
    }
  }
  SmoothFit fit(data, prior);
  fit.fit();
  fit.draw(Antithetic(), 1000, [&](const Vector& a) { drawn.add(1, log_mean(a)); });
  compare(exact, drawn, fit.quality().log_evidence);
}

void a_tiny_share_keeps_its_best_candidate() {
  const auto priors = smooth_priors(grid);
  Executor executor(1);
  const DistributionCandidates candidates(measured(40 * (-x / 0.2).exp(), 50), priors, executor);
  double sum = 0;
  for (const Draw& draw : candidates.draw(1e-9, executor)) sum += draw.weight;
  CHECK(std::abs(sum - 1) < 1e-12);
}

}  // namespace

int main() {
  one_line();
  one_field();
  a_tiny_share_keeps_its_best_candidate();
}
