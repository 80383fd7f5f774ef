// The bounds, through the public header; and their optimiser against a search of every face.
#include <unlaplace/unlaplace.hpp>

#include "bounds/nonnegative.hpp"
#include "check.hpp"

using namespace unlaplace;
using namespace unlaplace::detail;

namespace {

// On the plane of some columns, the maximum over the ellipsoid counts if it is not negative.
double greatest_of_all_faces(const Matrix& kernel, const Vector& y, const Array& c, double limit) {
  double best = -INFINITY;
  for (int chosen = 1; chosen < 1 << kernel.cols(); ++chosen) {
    Places free;
    for (Index j = 0; j < kernel.cols(); ++j) {
      if (chosen >> j & 1) free.push_back(j);
    }
    const Index count = Index(free.size());
    if (count > kernel.rows()) continue;
    Matrix both = beside(kernel(Eigen::all, free), y);
    const Matrix r = orthogonalise(both, count);
    const Matrix inverse =
        back_substitute(r.topLeftCorner(count, count), Matrix::Identity(count, count));
    const Vector fitted = r.topRightCorner(count, 1), weights = take(c, free);
    const Vector slope = product(inverse.transpose(), weights);
    const double spare = limit - y.squaredNorm() + fitted.squaredNorm();
    if (spare < 0) continue;
    const Vector a = product(inverse, Vector(fitted + std::sqrt(spare) * slope.normalized()));
    if (a.minCoeff() >= 0) best = std::max(best, weights.dot(a));
  }
  return best;
}

void the_optimiser_finds_the_best_face() {
  for (unsigned seed = 0; seed < 10; ++seed) {
    const Values entries = random_values(32, seed);
    const Matrix signals = 30 * Eigen::Map<const Matrix>(entries.data(), 4, 8).cwiseAbs();
    const Vector samples = signals.col(1) + signals.col(5) + view(random_values(4, 50 + seed));
    const Confidence confidence({{samples, 0}, 4, INFINITY}, signals);
    const Matrix kernel = confidence.of(signals);
    const NonNegativeSet set(confidence, kernel, 0.99, 0);
    Climber climber(set, 1e-9);
    for (unsigned k = 0; k < 3; ++k) {
      const Array c = view(random_values(8, 100 + 3 * seed + k));
      const double exact = greatest_of_all_faces(kernel, confidence.y, c, confidence.limit(0.99));
      CHECK(std::abs(climber.greatest(c) - exact) < 1e-7);
    }
  }
}

bool within(double value, const Interval& ends) { return ends[0] < value && value < ends[1]; }

void two_lines_are_proven_alone_and_joined() {
  std::vector<Measurement> repeats(2);
  for (unsigned k = 0; k < 2; ++k) {
    const Values noise = random_values(24, k);
    for (int i = 0; i < 24; ++i) {
      const double t = std::pow(1.25, i);
      repeats[k].time.push_back(t);
      repeats[k].signal.push_back(0.4 * std::exp(-t / 4) + 0.6 * std::exp(-t / 40) +
                                  3e-4 * noise[i]);
    }
  }
  const Distribution alone = distribution(repeats[0].time, repeats[0].signal);
  for (const Bounds& found : {bounds(alone, {}), bounds(joint(repeats), repeats)}) {
    CHECK(within(1, found.total()) && within(0.4, found.fraction(12)));
    CHECK(found.least_peaks() == 2 && within(40, found.peaks().ranges[1]));
  }
  CHECK(throws<std::invalid_argument>([&] { bounds(alone, {}, 95); }));
}

// The mean of exp(-t) under so narrow a weight is within 1% of its value.
void a_signed_function_needs_a_norm() {
  Values s, g = random_values(30, 3);
  for (int i = 0; i < 30; ++i) {
    s.push_back(0.2 * (i + 1));
    g[i] = 1e-6 * g[i] + 1 / (1 + s[i]);
  }
  InvertOptions options;
  options.method = Method::logtime;
  const Inversion result = invert(s, g, {1.0}, options);
  const Mollified band = bounds(result, options, 1.0).mollified(0.2);
  CHECK(within(std::exp(-1), {band.lower.at(0), band.upper.at(0)}));
  CHECK(band.upper[0] - band.lower[0] < 0.1);
  CHECK(throws<std::invalid_argument>([&] { bounds(result, options); }));
}

}  // namespace

int main() {
  the_optimiser_finds_the_best_face();
  two_lines_are_proven_alone_and_joined();
  a_signed_function_needs_a_norm();
}
