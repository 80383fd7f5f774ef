// Plans take signals through every stage. They hold what depends on the axes alone and never
// change, so threads may share one. Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/distribution2d.hpp>
#include <unlaplace/invert.hpp>

#include "summary/moment.hpp"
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

struct BinSetup;
struct BinProblem;

class DistributionPlan {
 public:
  // An empty `tau` asks for the default. The options' noise is not used: it comes with each signal.
  DistributionPlan(const Values& time, const Values& tau, const DistributionOptions& options);
  ~DistributionPlan();

  const Values& tau() const;
  Index samples() const;
  // The results leave out what the caller has: tau, time, kernel, method, and the signal unless its
  // signs were restored. For "logtime" they leave out the peaks, which cost as much as the fit.
  Batch<Distribution> solve(const std::vector<Signal>& signals, Executor& executor) const;
  const char* kernel() const;
  Moment moment() const;
  // The model's signal for a result's numbers and amplitudes, which may be of other samples.
  Values signal(const Distribution& result) const;
  // As `Plan::discrete`.
  Discrete discrete(const Distribution& result, Index count, Executor& executor) const;

  const BinSetup& setup() const { return *setup_; }
  // Null if the signals share nothing.
  const std::shared_ptr<const BinProblem>& plain() const { return plain_; }

 private:
  std::unique_ptr<const BinSetup> setup_;
  std::shared_ptr<const BinProblem> plain_;
};

struct SignedSetup;
struct SignedProblem;

class InvertPlan {
 public:
  // The options' noise and beta are not used: they come with each signal.
  InvertPlan(const Values& s, const std::optional<Values>& t, const InvertOptions& options);
  ~InvertPlan();

  const Values& t() const;
  Index samples() const;
  // The results leave out what the caller has: t, s, g and method.
  Batch<Inversion> solve(const std::vector<Signal>& signals, Executor& executor) const;
  // |noise| / |g|, for the rules that choose the beta of "logtime" from it.
  Batch<double> relative_noise(const std::vector<Signal>& signals, Executor& executor) const;

 private:
  std::unique_ptr<const SignedSetup> setup_;
  std::shared_ptr<const SignedProblem> plain_;
};

// The standard deviation of white noise in samples of a transform at sorted x.
double transform_noise(const Values& x, const Values& values);

// `any_sign` allows the signal to be upside down, as a phased one may be. It is then turned over
// in place.
Distribution2d solve_map(const Values& x1, const Values& x2, Values& signal, const Values& tau1,
                         const Values& tau2, const Distribution2dOptions& options, bool any_sign,
                         Executor& executor);

}  // namespace unlaplace::detail
