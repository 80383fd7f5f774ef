// Many signals on one axis.
#pragma once

#include "pipeline/samples.hpp"

namespace unlaplace::detail {

// One thread's memory of what it prepared for the last few masks and weights. Threads share only
// what never changes, so there is no lock for a forked child to find held.
//
// A Problem has a `space`, which depends on the samples that are used, and is built from that and
// their weights.
template <class Problem>
class RecentProblems {
 public:
  using Shared = std::shared_ptr<const Problem>;
  using Space = typename Problem::Space;

  // `plain`, if there is one, is for all samples and white noise.
  RecentProblems(const typename Space::Setup& setup, Shared plain) : setup_(setup) {
    if (plain) entries_.push_back({Array(), nullptr, std::move(plain)});
  }

  Shared get(const Samples& samples) {
    std::shared_ptr<const Space> space;
    for (const auto& [weights, covariance, problem] : entries_) {
      if (problem->space->used != samples.used) continue;
      const bool same =
          weights.size() == samples.weights.size() && (weights == samples.weights).all();
      if (same && covariance == samples.covariance) return problem;
      space = problem->space;
    }
    if (!space) space = std::make_shared<Space>(setup_, samples.used);
    if (entries_.size() == capacity) entries_.erase(entries_.begin() + 1);
    entries_.push_back({samples.weights, samples.covariance,
                        std::make_shared<Problem>(space, Whitener(samples.noise(setup_.axis)))});
    return entries_.back().problem;
  }

 private:
  struct Entry {
    Array weights;
    const double* covariance;
    Shared problem;
  };

  static constexpr std::size_t capacity = 8;
  const typename Space::Setup& setup_;
  std::vector<Entry> entries_;
};

// Calls solve(signal, recent) for each signal. What one of them throws is kept as its error.
template <class Result, class Problem, class Solve>
Batch<Result> solve_batch(const typename Problem::Space::Setup& setup,
                          const std::vector<Signal>& signals,
                          const std::shared_ptr<const Problem>& plain, Executor& executor,
                          Solve solve) {
  const Index count = Index(signals.size());
  Batch<Result> batch{std::vector<Result>(count), std::vector<std::exception_ptr>(count)};
  std::atomic<Index> next{0};
  executor.run(std::min<Index>(count, executor.workers()), INFINITY, [&](Index) {
    RecentProblems<Problem> recent(setup, plain);
    for (Index i = next++; i < count; i = next++) {
      executor.check();
      try {
        batch.results[i] = solve(signals[i], recent);
      } catch (const std::invalid_argument&) {
        batch.errors[i] = std::current_exception();
      } catch (const std::runtime_error&) {
        batch.errors[i] = std::current_exception();
      }
      if constexpr (std::is_class_v<Result>) executor.advance();  // a mere number ends no row
    }
  });
  return batch;
}

}  // namespace unlaplace::detail
