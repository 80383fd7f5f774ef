// What goes into a plan, and what comes out. A plan takes signals through every stage. It holds
// what depends on the axes alone and never changes, so threads may share it. Free of Eigen, for the
// bindings.
#pragma once

#include <unlaplace/common.hpp>

#include "support/executor.hpp"

namespace unlaplace::detail {

// One signal, in the caller's order and unit. The arrays have a value for each point of the axis.
struct Signal {
  const double* values;
  const double* imaginary = nullptr;  // what phasing left: a second look at the noise
  const bool* masked = nullptr;
  const double* sigma = nullptr;  // null if the noise is to be estimated
  bool sigma_by_sample = false;
  const double* covariance = nullptr;  // instead of sigma
  NoiseKind kind = NoiseKind::automatic;
  double beta = not_available;  // for "logtime"; by default from Morozov's rule
  bool phased = false;          // whether the values are known to be no magnitudes
  // For a part of a batch: the whole calls for no slower bin than this, on the axis's scale.
  std::optional<double> slowest = {};
};

// A signal that cannot be solved, with the status that it has in a batch.
struct Refusal : std::invalid_argument {
  Refusal(const char* status, const std::string& message)
      : std::invalid_argument(message), status(status) {}
  const char* status;
};

// Why a row of a batch has no result.
struct Failure {
  const char* status;
  std::string message;
  bool bad_input;  // or else the solver is at fault
};

inline Failure failure_of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const Refusal& refusal) {
    return {refusal.status, refusal.what(), true};
  } catch (const std::exception& other) {
    return {"failed", other.what(), dynamic_cast<const std::invalid_argument*>(&other) != nullptr};
  }
}

// Of a batch. A row that failed has an empty result, and its reason in `errors`.
template <class Result>
struct Batch {
  std::vector<Result> results;
  std::vector<std::exception_ptr> errors;
};

}  // namespace unlaplace::detail
