#include "map/solve.hpp"

#include "map/stages.hpp"

namespace unlaplace::detail {
namespace {

// The reduced samples, the errors of their coordinates, and the pilot's fit under those.
class MapProblem {
 public:
  // The first fit takes the noise to be `inflation` times as large.
  MapProblem(const Sides& sides, const MapSamples& samples, const MapFaults& faults, bool offset,
             double inflation, Executor& executor)
      : space(sides, samples.values, faults.whiteners(inflation), offset, samples.stated, executor),
        data{space, Array::Constant(space.size(), space.level), inflation * space.level},
        pilot(fit_pilot(data, nullptr, executor)) {}
  MapProblem(const MapProblem&) = delete;

  // Takes the errors that this fit's residual calls for. Returns whether they change the level by
  // a factor of `much`, and then fits the pilot again.
  bool learn_from(const MapFit& fit, double much, Executor& executor) {
    data.errors = with_model_error(data, fit);
    const double misfit =
        fit.level() * std::sqrt(fit.best.residual.squaredNorm() / double(space.size()));
    const double level = data.errors.maxCoeff() > space.level
                             ? std::max(to_bits(misfit, 6), space.level)
                             : space.level;
    if (std::abs(std::log(level / data.level)) < std::log(much)) return false;
    data.level = level;
    pilot = fit_pilot(data, &pilot, executor);
    return true;
  }

  void settle(Executor& executor) {
    for (int round = 0; round < 3; ++round) {
      if (!learn_from(pilot, 1.5, executor)) break;
    }
  }

  MapSpace space;
  MapData data;
  MapFit pilot;
};

// The root mean square residual of a quick fit, or infinity if that is poor too.
double pilot_residual(const std::function<Sides()>& make, Values signal,
                      const Distribution2dOptions& options, Executor& executor) try {
  const Sides sides = make();
  const MapSamples samples(sides, signal, options, true);
  const MapSpace space(sides, samples.values, {}, options.offset, {}, executor);
  const double level = std::max(space.level, 1e-3);
  const MapData data{space, Array::Constant(space.size(), level), level};
  const RowMatrix residual =
      samples.values - map_signal(sides, fit_pilot(data, nullptr, executor).map());
  const double size = residual.norm() / std::sqrt(double(residual.size()));
  return size < std::min(2 * space.level + 0.01, 0.05) ? samples.unit * size : INFINITY;
} catch (const std::invalid_argument&) {
  return INFINITY;
}

}  // namespace

Distribution2d solve_map(const Values& x1, const Values& x2, Values& signal, const Values& tau1,
                         const Values& tau2, const Distribution2dOptions& options, bool any_sign,
                         Executor& executor) {
  const auto sides_with = [&](int first) {
    return Sides{Side(1, x1, tau1, options.kernels[first], options.matrices[0]),
                 Side(2, x2, tau2, options.kernels[!first], options.matrices[1])};
  };
  const Sides sides = sides_with(0);
  const MapAdvice advice = [&](double residual) {
    const auto helps = [&](int first, const Values& values) {
      return pilot_residual([&] { return sides_with(first); }, values, options, executor) <
             0.6 * residual;
    };
    const Index size = sides[0].samples();
    if (size == sides[1].samples() &&
        helps(0, to_std(view(signal).reshaped(size, size).transpose().reshaped())))
      return "The axes look swapped: the transposed signal fits far better";
    if (options.kernels[0] != options.kernels[1] && helps(1, signal))
      return "The axes look swapped: the kernels fit far better in the other order";
    return "Check the kernels, the offset, and the range and units of tau1 and tau2";
  };
  MapSamples samples(sides, signal, options, any_sign);
  if (samples.upside_down) {
    throw std::invalid_argument(
        "the signal is upside down for these kernels; change its sign, or choose others. " +
        advice(0.1 * view(signal).norm() / std::sqrt(double(signal.size()))));
  }
  if (samples.unit == 0) return zero_map(sides);

  executor.expect(0, 0.2);
  const MapFaults faults(sides, samples.values, executor);
  const auto reduce = [&](double inflation) {
    return std::make_unique<MapProblem>(sides, samples, faults, options.offset, inflation,
                                        executor);
  };
  auto problem = reduce(1);
  problem->settle(executor);
  const double inflation = problem->data.level / problem->space.level;
  if (inflation > 1.5 && faults.echoes.variance.size()) problem = reduce(inflation);
  // Another candidate may fit what the pilot could not, such as a very narrow peak.
  executor.expect(0, 0.8);
  std::vector<MapFit> fits = fit_candidates(problem->data, problem->pilot, executor);
  for (int round = 0; round < 2 && problem->learn_from(fits[0], 1.2, executor); ++round)
    fits = fit_candidates(problem->data, problem->pilot, executor);

  executor.expect(0);
  const MapPosterior posterior = draw_maps(fits, executor);
  const MapDraw mean = mean_draw(posterior);
  Distribution2d map = summarise_map(
      sides, posterior, mean,
      map_remainders(problem->data, fits[0], mean, posterior.weights.size()), samples.unit);
  report_map(map, problem->data, samples, signal, mean, faults, advice);
  return map;
}

}  // namespace unlaplace::detail

namespace unlaplace {

Distribution2d distribution2d(const std::vector<double>& x1, const std::vector<double>& x2,
                              const std::vector<double>& signal, const std::vector<double>& tau1,
                              const std::vector<double>& tau2,
                              const Distribution2dOptions& options) {
  return detail::public_call(options.workers, options.progress, [&](detail::Executor& executor) {
    std::vector<double> copy = signal;
    return detail::solve_map(x1, x2, copy, tau1, tau2, options, false, executor);
  });
}

}  // namespace unlaplace
