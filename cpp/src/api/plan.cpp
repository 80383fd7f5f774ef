// The public `Plan` and `distribution`.
#include "api/flat.hpp"
#include "pool/pool.hpp"
#include "summary/posterior.hpp"

namespace unlaplace {
namespace detail {

namespace {

constexpr Code prior_outdated{"prior_outdated",
                              "these signals differ from those that the plan was pooled from, so a "
                              "prior was learnt from them "
                              "for this call. Pool the plan anew to save that time"};

// A batch in either layout. What `take` returns lasts until it is called again.
struct RowAccess {
  Index count;
  std::function<double(Index)> sum;
  std::function<std::vector<Signal>(const Places&)> take;
};

RowAccess access_to(const FlatSignals& rows) {
  return {
      rows.count(), [&](Index i) { return rows.sum(i); },
      [&, storage = Values()](const Places& places) mutable { return rows.take(places, storage); }};
}

RowAccess access_to(const std::vector<Signal>& rows, Index samples) {
  return {Index(rows.size()),
          [&, samples](Index i) {
            return std::accumulate(rows[i].values, rows[i].values + samples, 0.0);
          },
          [&](const Places& places) {
            std::vector<Signal> some;
            for (Index i : places) some.push_back(rows[i]);
            return some;
          }};
}

}  // namespace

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
    Distribution result =
        only_result(plan->solve({signal_of(signal, noise, plan->samples())}, executor));
    complete(result, signal);
    return result;
  }

  std::vector<Distribution> solve_all(const std::vector<Signal>& rows,
                                      const std::vector<Values>& signals,
                                      Executor& executor) const {
    executor.expect(Index(signals.size()));
    auto results = each_result(solve(rows, executor));
    executor.run(Index(results.size()), 1e3 * double(results.size()),
                 [&](Index i) { complete(results[i], signals[i]); });
    return results;
  }

  // With the prior that these rows teach.
  DistributionState pooled(const std::vector<Signal>& sample, Executor& executor) const {
    DistributionState learnt = *this;
    learnt.pool = std::make_shared<Pool>(*plan, learn_pool(*plan, sample, executor), executor);
    learnt.usual = learnt.pool->mean_residual(sample, executor);
    return learnt;
  }

  std::vector<Signal> sample_of(const RowAccess& rows, Executor& executor) const {
    Values light(plan->contents().common_doubt ? rows.count : 0);
    executor.run(Index(light.size()), 0, [&](Index i) { light[i] = rows.sum(i); });
    return rows.take(pool_sample(rows.count, plan->samples(), light));
  }

  // None if it is not pooled, or if its prior still serves these rows.
  std::optional<DistributionState> renewed(const RowAccess& rows, Executor& executor) const {
    if (!pool) return {};
    const std::vector<Signal> sample = sample_of(rows, executor);
    if (!pool->mean_residual(sample, executor).differs_from(usual)) return {};
    return pooled(sample, executor);
  }

  // What only the sum of pooled lifetimes shows.
  void add_warnings_of_sum(const FlatSignals& rows, std::vector<BatchWarning>& warnings,
                           Executor& executor) const {
    if (!pool || !plan->contents().common_doubt || rows.count() < 2) return;
    const Values total = rows.total();
    const Distribution sum =
        each_result(plan->solve({signal_of(total, noise.kind, total.size())}, executor))[0];
    for (std::size_t k = 0; k < sum.warnings.size(); ++k) {
      const auto is_same = [&](const BatchWarning& own) {
        return own.code == sum.warning_codes[k];
      };
      if (std::none_of(warnings.begin(), warnings.end(), is_same))
        warnings.push_back({sum.warning_codes[k], 0, 0, "their sum: " + sum.warnings[k]});
    }
  }

  std::shared_ptr<const DistributionPlan> plan;
  std::shared_ptr<const Pool> pool;  // null unless it is pooled
  MeanResidual usual;                // of the rows that it was pooled from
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
  return public_call(workers, state_->progress, [&](Executor& executor) {
    const std::vector<Signal> rows = signals_of(signals, state_->noise, samples());
    const auto renewed = state_->renewed(access_to(rows, Index(samples())), executor);
    return (renewed ? *renewed : *state_).solve_all(rows, signals, executor);
  });
}

std::vector<BatchWarning> Plan::solve_into(const SignalRows& signals,
                                           const std::vector<OutputBuffer>& outputs,
                                           const BatchOptions& options) const {
  return public_call(options.workers, state_->progress_for(options), [&](Executor& executor) {
    const FlatSignals rows(signals, Index(samples()), state_->noise);
    const auto renewed = state_->renewed(access_to(rows), executor);
    auto warnings = solve_flat<Distribution>(renewed ? *renewed : *state_, rows, outputs, executor);
    state_->add_warnings_of_sum(rows, warnings, executor);
    if (renewed) warnings.push_back({prior_outdated.name, 0, 0, prior_outdated.words});
    return warnings;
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
        const RowAccess access = access_to(rows);
        return std::make_shared<DistributionState>(
            state_->pooled(state_->sample_of(access, executor), executor));
      });
  return learnt;
}

std::vector<Distribution> Plan::solve_pooled(const std::vector<Values>& signals,
                                             int workers) const {
  constexpr double learning = 0.5;  // of the time, for an image of some ten thousand rows
  return public_call(workers, state_->progress, [&](Executor& executor) {
    const std::vector<Signal> rows = signals_of(signals, state_->noise, samples());
    executor.expect(0, learning);
    const auto sample = state_->sample_of(access_to(rows, Index(samples())), executor);
    return state_->pooled(sample, executor).solve_all(rows, signals, executor);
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
