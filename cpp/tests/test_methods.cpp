// Takes the methods that only Python exposes through the sanitizers, on a known decay.
#include <numeric>

#include "bayes/bayes.hpp"
#include "check.hpp"
#include "logtime/leading.hpp"
#include "logtime/logtime.hpp"

using namespace unlaplace::detail;
using Values = std::vector<double>;

namespace {

constexpr Index samples = 24, bins = 30;
constexpr double height = 1000;  // over the noise

Values geometric(double first, double last, Index count) {
  Values values;
  for (Index i = 0; i < count; ++i)
    values.push_back(first * std::pow(last / first, i / (count - 1.0)));
  return values;
}

struct Problem {
  Problem() {
    for (Index i = 0; i < samples; ++i) {
      identity[i * samples + i] = 1;
      for (double time : tau) kernel.push_back(std::exp(-nodes[i] / time));
    }
  }

  template <class Signal>
  Values measure(Signal signal) const {
    Values y = random_values(samples, 3);
    for (Index i = 0; i < samples; ++i) y[i] += height * signal(nodes[i]);
    return y;
  }

  DataSpace space() const { return {nodes, {identity.data(), samples, samples}}; }
  Table table() const { return {kernel.data(), samples, bins}; }

  Values nodes = geometric(0.005, 1, samples), tau = geometric(0.01, 2, bins);
  Values identity = Values(samples * samples), kernel;
};

double sum(const Values& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

}  // namespace

int main() {
  const Problem problem;
  Team team(2);
  Values decay = problem.measure([](double x) { return std::exp(-x / 0.1); });

  const DistributionAuto distribution(problem.space(), problem.tau, Values(bins, 1), 0);
  const Values draws = distribution.solve(decay, height, team).amplitudes;
  CHECK(std::abs(sum(draws) * bins / draws.size() / height - 1) < 0.01);

  const double none = 0, by_rule = NAN, delta = 1.3 * std::sqrt(samples);
  for (bool nonneg : {false, true}) {
    const LogTime logtime(problem.table(), {0.18, 1, nonneg, nonneg});
    const auto result =
        logtime.solve({{decay.data(), 1, samples}, &none, &by_rule, &delta, samples}, {}, team);
    CHECK(result.bound_met[0] && std::abs(sum(result.v) / height - 1) < 0.03);

    const SignedAuto method(problem.space(), problem.nodes[0], {0, 10}, nonneg);
    const auto f =
        method.solve(problem.measure([](double s) { return 1 / (1 + 10 * s); }), team).mean;
    CHECK(std::abs(f[1] / (0.1 * height * std::exp(-1.0)) - 1) < 0.05);
  }

  const LeadingRows rows{{decay.data(), 1, samples}, &none, samples};
  const LeadingModel model{problem.table(), {}, Values(bins), {0, 0, 1, 2}};
  CHECK(count_wild(model, rows, team)[0] == 0);
  decay[1] += 20;
  CHECK(count_wild(model, rows, team)[0] == 2);
}
