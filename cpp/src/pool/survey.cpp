#include "pipeline/estimates.hpp"
#include "pool/groups.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index fewest_rows = 8, voters = 7;

// The samples that most rows have, less those that their mean shows to be dead.
void find_used(const BinSetup& setup, const std::vector<Signal>& sample, PoolPrior& prior) {
  Array sum = Array::Zero(setup.axis.size()), count = sum;
  for (const Signal& signal : sample) {
    for (Index i = 0; i < sum.size(); ++i) {
      const Index given = setup.axis.order[i];
      if (std::isfinite(signal.values[given]) && !(signal.masked && signal.masked[given]))
        sum[i] += signal.values[given], ++count[i];
    }
  }
  prior.typical = (count > count.maxCoeff() / 2).select(sum, NAN);
  if (!setup.starts.empty() && prior.typical.isFinite().any())
    setup.model->leave_out(prior.typical);
  for (Index i : setup.kept) {
    if (std::isfinite(prior.typical[i])) prior.used.push_back(i);
  }
  prior.adapted = !prior.used.empty() && setup.model->adapted(prior.typical);
}

// A few bright rows are solved alone, and the noise is of the kind that most of them find.
void vote(const DistributionPlan& plan, const std::vector<Signal>& bright, bool whole,
          PoolPrior& prior, Executor& executor) {
  enum { white, counting, relative, other };
  std::vector<std::optional<BinEstimate>> found(bright.size());
  executor.run(Index(bright.size()), INFINITY, [&](Index i) {
    RecentProblems<BinProblem> recent(plan.setup(), plan.plain());
    try {
      found[i] = estimate_signal(plan.setup(), bright[i], recent, executor);
    } catch (const std::invalid_argument&) {  // it is refused again in its turn
    }
  });
  std::array<std::vector<const BinEstimate*>, 4> votes;
  for (const auto& own : found) {
    if (!own || own->result.status != "ok") continue;
    const NoiseChoice& noise = own->fitted.noise;
    const bool correlated = !noise.covariance.processes.empty() && !noise.has_error() &&
                            own->problem->space->used == prior.used;
    votes[noise.terms.rfind("counting", 0) == 0   ? counting
          : noise.terms.rfind("relative", 0) == 0 ? relative
          : correlated                            ? other
                                                  : white]
        .push_back(&*own);
  }
  const auto kind = std::max_element(votes.begin(), votes.end(),
                                     [](auto& a, auto& b) { return a.size() < b.size(); }) -
                    votes.begin();
  if (kind == white) return;
  PoolNoise& noise = prior.noise;
  const BinEstimate& middle = *votes[kind][votes[kind].size() / 2];
  if (kind == other) {
    noise.shape = middle.fitted.noise.covariance;
    for (Index i : middle.fitted.noise.outliers)
      noise.shape.variance[i] = median(noise.shape.variance);
    return;
  }
  const Array signal = take(middle.fitted.fit, prior.used).abs().pow(noise.power = double(kind));
  const Array variance =
      take(take(view(middle.result.sigma), plan.setup().axis.order), prior.used).square();
  Index least, most;
  signal.minCoeff(&least), signal.maxCoeff(&most);
  noise.floor = std::max(variance[least] / variance[most] - signal[least] / signal[most], 1e-12);
  noise.counted = kind == counting && whole && std::abs(std::log(middle.result.reduced_chi2)) < 0.5;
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
  bool whole = true, positive = true;
  for (Signal signal : sample) {
    const Signal given = signal;
    signal.sigma = nullptr;
    const auto row = PoolRow::of(setup, prior, signal);
    if (!row) continue;
    const Array y = row->values;
    sizes.push_back(y.matrix().norm()), usable.push_back(given);
    whole &= (y == y.round()).all(), positive &= y.minCoeff() >= 0;
  }
  if (Index(usable.size()) < fewest_rows) return {};
  std::vector<Signal> bright;
  const Places order = sorting(sizes);
  for (Index k = 0; k < voters; ++k)
    bright.push_back(usable[order[order.size() * (2 * voters + k) / (3 * voters + 1)]]);

  PoolNoise& noise = prior.noise;
  const Signal& first = bright[0];
  if (first.sigma || first.covariance) {
    try {
      const Samples stated(setup.axis, first, "signal", prior.used);
      noise.weights = stated.weights.size() ? stated.weights : Array::Ones(stated.size());
      noise.shape = stated.noise(setup.axis);
      noise.shape.full *= stated.covariance_scale;
    } catch (const std::invalid_argument&) {
      return {};
    }
  } else if (whole && positive && first.kind != NoiseKind::white &&
             first.kind != NoiseKind::relative &&
             (first.kind == NoiseKind::poisson || setup.model->has_lifetimes())) {
    noise.counted = true;
  } else {
    vote(plan, bright, whole && positive, prior, executor);
  }
  if (noise.counted) noise.power = 1, noise.floor = 1e-5;
  noise.magnitudes = setup.model->has_floor() && positive && !first.imaginary &&
                     !setup.model->offset && noise.power == 0 && noise.shape.variance.size() == 0;
  return prior;
}

}  // namespace unlaplace::detail
