#include "pool/groups.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index voters = 7;

// The samples that most rows have, less those that their mean shows to be dead.
void find_used(const BinSetup& setup, const std::vector<Signal>& sample, PoolPrior& prior) {
  Array sum = Array::Zero(setup.axis.size()), count = sum;
  for (const Signal& signal : sample) {
    for (Index i = 0; i < sum.size(); ++i) {
      const Index given = setup.axis.order[i];
      if (std::isfinite(signal.values[given]) && !(signal.masked && signal.masked[given])) {
        sum[i] += signal.values[given];
        ++count[i];
      }
    }
  }
  prior.typical = (count > count.maxCoeff() / 2).select(sum, NAN);
  setup.leave_out(prior.typical);
  for (Index i : setup.kept) {
    if (std::isfinite(prior.typical[i])) prior.used.push_back(i);
  }
}

}  // namespace

std::optional<PoolPrior> survey_rows(const DistributionPlan& plan,
                                     const std::vector<Signal>& sample, Executor& executor) {
  const BinSetup& setup = plan.setup();
  require(setup.method == Method::automatic, "only the method 'auto' has a prior to pool");
  if (Index(sample.size()) < fewest_rows) return {};
  PoolPrior prior;
  find_used(setup, sample, prior);
  if (Index(prior.used.size()) < 2 * fewest_samples) return {};
  Values sizes;
  std::vector<Signal> usable;
  std::vector<Vector> rows;
  bool whole = true, positive = true;
  for (Signal signal : sample) {
    const Signal given = signal;
    signal.sigma = nullptr;
    const auto row = PoolRow::of(setup, prior, signal);
    if (!row) continue;
    const Array y = row->values;
    sizes.push_back(y.matrix().norm());
    usable.push_back(given);
    rows.push_back(row->values);
    whole &= (y == y.round()).all();
    positive &= y.minCoeff() >= 0;
  }
  if (Index(usable.size()) < fewest_rows) return {};
  std::vector<Signal> bright;
  const Places order = sorting(sizes);
  for (Index k = 0; k < voters; ++k)
    bright.push_back(usable[order[order.size() * (2 * voters + k) / (3 * voters + 1)]]);

  PoolNoise& noise = prior.noise;
  const Signal first = bright[0];
  const bool stated = first.sigma || first.covariance;
  noise.counted = !stated && whole && positive && first.kind != NoiseKind::white &&
                  first.kind != NoiseKind::relative &&
                  (first.kind == NoiseKind::poisson || setup.presumed.counts);
  if (stated || noise.counted) bright = {bright[1], bright[3], bright[5]};  // there is no vote
  const std::vector<Solved> solved = solve_alone(plan, bright, executor);
  // Rows that need their signs back are no sum of components, however the noise is chosen.
  const auto restored = [](const Solved& own) { return !own.result.signal.empty(); };
  if (2 * std::count_if(solved.begin(), solved.end(), restored) > Index(solved.size())) return {};
  if (!find_common(solved).empty()) {  // fainter rows tell how far down it reaches
    const std::size_t count = order.size();
    std::vector<Solved> all =
        solve_alone(plan, {usable[order[count / 6]], usable[order[2 * count / 5]]}, executor);
    all.insert(all.end(), solved.begin(), solved.end());
    prior.common = find_common(all);
  }
  const bool magnitudes = noise.magnitudes =
      setup.presumed.magnitudes && positive && !first.imaginary && !setup.model->offset;
  if (stated) {
    try {
      const Samples own(setup.axis, first, "signal", prior.used);
      noise.weights = own.weights.size() ? own.weights : Array::Ones(own.size());
      noise.shape = own.noise(setup.axis);
      noise.shape.full *= own.covariance_scale;
    } catch (const std::invalid_argument&) {
      return {};
    }
  } else if (!noise.counted) {
    noise = choose_pool_noise(setup, prior, rows, solved, whole && positive, first.kind, executor);
  }
  if (noise.counted) {
    noise.power = 1;
    noise.floor = 1e-5;
  }
  noise.magnitudes =
      magnitudes && noise.power == 0 && (noise.learnt || !noise.shape.variance.size());
  return prior;
}

}  // namespace unlaplace::detail
