// The public `Plan` and `distribution`.
#include "api/flat.hpp"
#include "pool/pool.hpp"
#include "summary/posterior.hpp"

namespace unlaplace {
namespace detail {

struct DistributionState {
  DistributionState(const Values& time, const Values& tau, const DistributionOptions& options)
      : plan(std::make_shared<DistributionPlan>(time, tau, options)),
        time(time),
        noise(options.noise),
        method(options.method),
        progress(options.progress) {}

  const Values& grid() const { return plan->tau(); }
  const Progress& progress_for(const BatchOptions& own) const {
    return own.progress ? own.progress : progress;
  }

  Batch<Distribution> solve(const std::vector<Signal>& signals, Executor& executor) const {
    return pool ? pool->solve(signals, executor) : plan->solve(signals, executor);
  }

  void complete(Distribution& result, const Values& signal) const {
    result.tau = plan->tau();
    result.time = time;
    result.kernel = plan->kernel();
    result.method = name_of(method);
    if (result.signal.empty()) result.signal = signal;
    if (method == Method::logtime)
      result.peaks = find_peaks(result.amplitude, result.tau, plan->moment());
    if (method == Method::automatic && result.peaks.empty() && result.status == "ok")
      result.peaks = banded_peaks(result, result.tau, plan->moment());
  }

  Distribution solve_one(const Values& signal, Executor& executor) const {
    Distribution result = only_result(solve({signal_of(signal, noise, plan->samples())}, executor));
    complete(result, signal);
    return result;
  }

  std::vector<Distribution> solve_all(const std::vector<Values>& signals,
                                      Executor& executor) const {
    executor.expect(Index(signals.size()));
    auto results = each_result(solve(signals_of(signals, noise, plan->samples()), executor));
    executor.run(Index(results.size()), 1e3 * double(results.size()),
                 [&](Index i) { complete(results[i], signals[i]); });
    return results;
  }

  // `sum_of` gives a row's sum, and `take` the signals of some rows.
  template <class Sum, class Take>
  DistributionState pooled(Index count, Sum sum_of, Take take, Executor& executor) const {
    Values light(plan->contents().common_doubt ? count : 0);
    executor.run(Index(light.size()), 0, [&](Index i) { light[i] = sum_of(i); });
    const auto prior =
        learn_pool(*plan, take(pool_sample(count, plan->samples(), light)), executor);
    DistributionState learnt = *this;
    learnt.pool = std::make_shared<Pool>(*plan, prior, executor);
    return learnt;
  }

  std::shared_ptr<const DistributionPlan> plan;
  std::shared_ptr<const Pool> pool;  // null unless it is pooled
  Values time;
  Noise noise;
  Method method;
  Progress progress;
};

}  // namespace detail

using namespace detail;

Plan::Plan(const Values& time, const Values& tau, const DistributionOptions& options)
    : state_(public_call(1, options.progress, [&](Executor&) {
        return std::make_shared<DistributionState>(time, tau, options);
      })) {}

const Values& Plan::tau() const { return state_->grid(); }
std::size_t Plan::samples() const { return state_->plan->samples(); }

Distribution Plan::solve(const Values& signal) const {
  return public_call(1, state_->progress,
                     [&](Executor& executor) { return state_->solve_one(signal, executor); });
}

std::vector<Distribution> Plan::solve_batch(const std::vector<Values>& signals, int workers) const {
  return public_call(workers, state_->progress,
                     [&](Executor& executor) { return state_->solve_all(signals, executor); });
}

std::vector<BatchWarning> Plan::solve_into(const SignalRows& signals,
                                           const std::vector<OutputBuffer>& outputs,
                                           const BatchOptions& options) const {
  return public_call(options.workers, state_->progress_for(options), [&](Executor& executor) {
    return solve_flat<Distribution>(*state_, {signals, Index(samples()), state_->noise}, outputs,
                                    executor);
  });
}

std::size_t Plan::size_of(const std::string& name) const {
  const FloatingPointScope floating_point;
  return size_in_batch(name, Reader<Distribution>::named(name, tau()).extent, Index(tau().size()),
                       Index(samples()));
}

Plan Plan::pooled(const SignalRows& signals, const BatchOptions& options) const {
  Plan learnt = *this;
  learnt.state_ =
      public_call(options.workers, state_->progress_for(options), [&](Executor& executor) {
        const FlatSignals rows(signals, Index(samples()), state_->noise);
        Values storage;
        return std::make_shared<DistributionState>(state_->pooled(
            rows.count(), [&](Index i) { return rows.sum(i); },
            [&](const Places& places) { return rows.take(places, storage); }, executor));
      });
  return learnt;
}

std::vector<Distribution> Plan::solve_pooled(const std::vector<Values>& signals,
                                             int workers) const {
  constexpr double learning = 0.5;  // of the time, for an image of some ten thousand rows
  return public_call(workers, state_->progress, [&](Executor& executor) {
    const std::vector<Signal> rows = signals_of(signals, state_->noise, samples());
    const auto sum_of = [&](Index i) {
      return std::accumulate(signals[i].begin(), signals[i].end(), 0.0);
    };
    const auto take = [&](const Places& places) {
      std::vector<Signal> sample;
      for (Index i : places) sample.push_back(rows[i]);
      return sample;
    };
    executor.expect(0, learning);
    return state_->pooled(Index(rows.size()), sum_of, take, executor).solve_all(signals, executor);
  });
}

Discrete Plan::discrete(const Distribution& result, int count) const {
  return public_call(1, state_->progress, [&](Executor& executor) {
    return state_->plan->discrete(result, count, executor);
  });
}

Distribution distribution(const Values& time, const Values& signal, const Values& tau,
                          const DistributionOptions& options) {
  return public_call(1, options.progress, [&](Executor& executor) {
    return DistributionState(time, tau, options).solve_one(signal, executor);
  });
}

}  // namespace unlaplace
