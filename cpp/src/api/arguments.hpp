// From the public calls' arguments to the core's signals, and from its batches back.
#pragma once

#include <deque>
#include <unlaplace/joint.hpp>

#include "joint/joint.hpp"
#include "support/findings.hpp"

namespace unlaplace::detail {

// For a plan of `count` samples. The noise must outlive the signal, whose values are still unset.
Signal signal_with(const Noise& noise, std::size_t count);
// Both must outlive it.
Signal signal_of(const Values& values, const Noise& noise, std::size_t count);
std::vector<Signal> signals_of(const std::vector<Values>& rows, const Noise& noise,
                               std::size_t count);

inline const char* name_of(Method method) {
  return method == Method::automatic ? "auto" : "logtime";
}

// Of one signal, whose failure is an error.
template <class Result>
Result only_result(Batch<Result> batch) {
  if (batch.errors[0]) std::rethrow_exception(batch.errors[0]);
  return std::move(batch.results[0]);
}

// A signal that failed has its reason as its status and its warning.
template <class Result>
std::vector<Result> each_result(Batch<Result> batch) {
  for (std::size_t i = 0; i < batch.results.size(); ++i) {
    if (!batch.errors[i]) continue;
    const Failure failure = failure_of(batch.errors[i]);
    batch.results[i].status = failure.status;
    add_warning(batch.results[i], failure.status, failure.message);
  }
  return std::move(batch.results);
}

// With a plan for each measurement, on the shared bins. The measurements must outlive this.
struct JointInputs {
  JointInputs(const std::vector<Measurement>& measurements, const Values& bins, Executor& executor);

  std::deque<DistributionPlan> plans;
  std::vector<JointInput> all;
};

// The first that any of them has.
Progress progress_of(const std::vector<Measurement>& measurements);

}  // namespace unlaplace::detail
