// The public `Plan`, `distribution`, `joint`, `invert` and `bounds`.
#include <deque>

#include "bounds/bounds.hpp"
#include "invert/plan.hpp"
#include "joint/joint.hpp"
#include "pool/pool.hpp"
#include "summary/posterior.hpp"
#include "support/findings.hpp"

namespace unlaplace {
namespace {

using detail::Values;

detail::Signal signal_of(const Values& values, const Noise& noise, std::size_t count) {
  const std::size_t stated = noise.sigma.size();
  if (values.size() != count) {
    throw std::invalid_argument(detail::format(
        "lengths differ: the axis has %zu samples, but the signal has %zu", count, values.size()));
  }
  detail::require(stated <= 1 || stated == count,
                  "lengths differ: noise must be one number or one for each sample");
  detail::require(noise.covariance.empty() || noise.covariance.size() == count * count,
                  "lengths differ: covariance must have a row and a column for each sample");
  detail::require(
      !noise.covariance.empty() + (stated > 0) + (noise.kind != NoiseKind::automatic) < 2,
      "give only one of the noise's kind, sigma and covariance");
  detail::Signal signal{values.data()};
  signal.sigma = stated ? noise.sigma.data() : nullptr;
  signal.sigma_by_sample = stated > 1;
  signal.covariance = noise.covariance.empty() ? nullptr : noise.covariance.data();
  signal.kind = noise.kind;
  return signal;
}

template <class Plan>
auto solve_one(const Plan& plan, const detail::Signal& signal) {
  detail::Executor executor(1);
  auto batch = plan.solve({signal}, executor);
  if (batch.errors[0]) std::rethrow_exception(batch.errors[0]);
  return std::move(batch.results[0]);
}

const char* name_of(Method method) { return method == Method::automatic ? "auto" : "logtime"; }

// With a plan for each measurement, on the shared bins. The measurements must outlive this.
struct JointInputs {
  JointInputs(const std::vector<Measurement>& measurements, const Values& bins) {
    for (const Measurement& own : measurements) {
      Values tau = bins;
      for (double& bin : tau) bin *= own.tau_ratio;
      const auto& plan = plans.emplace_back(own.time, tau, own.options);
      all.push_back(
          {&plan, signal_of(own.signal, own.options.noise, plan.samples()),
           own.label.empty() ? detail::format("measurement %zu", plans.size()) : own.label,
           own.tau_ratio});
    }
  }

  std::deque<detail::DistributionPlan> plans;
  std::vector<detail::JointInput> all;
};

Bounds bounds_from(const std::vector<Measurement>& measurements, const Distribution& result,
                   double level) {
  const JointInputs inputs(measurements, result.tau);
  if (!inputs.plans.empty() && inputs.plans[0].kernel() != result.kernel) {
    throw std::invalid_argument(
        detail::format("the result has the kernel '%s', but the options '%s'",
                       result.kernel.c_str(), inputs.plans[0].kernel()));
  }
  detail::Executor executor(1);
  return detail::bound_distribution(inputs.all, result, level, executor);
}

}  // namespace

struct Plan::State {
  State(const Values& time, const Values& tau, const DistributionOptions& options)
      : plan(time, tau, options), time(time), noise(options.noise), method(options.method) {}

  Distribution completed(Distribution result, const Values& signal) const {
    result.tau = plan.tau();
    result.time = time;
    result.kernel = plan.kernel();
    result.method = name_of(method);
    if (result.signal.empty()) result.signal = signal;
    if (method == Method::logtime)
      result.peaks = detail::find_peaks(result.amplitude, result.tau, plan.moment());
    if (method == Method::automatic && result.peaks.empty() && result.status == "ok")
      result.peaks = detail::banded_peaks(result, result.tau, plan.moment());
    return result;
  }

  std::vector<Distribution> completed(detail::Batch<Distribution> batch,
                                      const std::vector<Values>& signals) const {
    auto& [results, errors] = batch;
    for (std::size_t i = 0; i < results.size(); ++i) {
      if (errors[i]) {
        const detail::Failure failure = detail::failure_of(errors[i]);
        results[i].status = failure.status;
        detail::add_warning(results[i], failure.status, failure.message);
      }
      results[i] = completed(std::move(results[i]), signals[i]);
    }
    return std::move(results);
  }

  std::vector<detail::Signal> rows(const std::vector<Values>& signals) const {
    std::vector<detail::Signal> all;
    for (const Values& signal : signals) all.push_back(signal_of(signal, noise, plan.samples()));
    return all;
  }

  detail::DistributionPlan plan;
  Values time;
  Noise noise;
  Method method;
};

Plan::Plan(const Values& time, const Values& tau, const DistributionOptions& options)
    : state_(std::make_shared<State>(time, tau, options)) {}

const Values& Plan::tau() const { return state_->plan.tau(); }

Distribution Plan::solve(const Values& signal) const {
  const auto& plan = state_->plan;
  return state_->completed(solve_one(plan, signal_of(signal, state_->noise, plan.samples())),
                           signal);
}

std::vector<Distribution> Plan::solve_batch(const std::vector<Values>& signals, int workers) const {
  detail::Executor executor(workers);
  return state_->completed(state_->plan.solve(state_->rows(signals), executor), signals);
}

std::vector<Distribution> Plan::solve_pooled(const std::vector<Values>& signals,
                                             int workers) const {
  const auto& plan = state_->plan;
  const std::vector<detail::Signal> rows = state_->rows(signals);
  Values light;
  if (plan.contents().common_doubt) {
    for (const Values& own : signals) light.push_back(std::accumulate(own.begin(), own.end(), 0.0));
  }
  std::vector<detail::Signal> sample;
  for (detail::Index i : detail::pool_sample(detail::Index(rows.size()), plan.samples(), light))
    sample.push_back(rows[i]);
  detail::Executor executor(workers);
  const detail::Pool pool(plan, detail::learn_pool(plan, sample, executor), executor);
  return state_->completed(pool.solve(rows, executor), signals);
}

Discrete Plan::discrete(const Distribution& result, int count) const {
  detail::Executor executor(1);
  return state_->plan.discrete(result, count, executor);
}

Distribution distribution(const Values& time, const Values& signal, const Values& tau,
                          const DistributionOptions& options) {
  return Plan(time, tau, options).solve(signal);
}

Joint joint(const std::vector<Measurement>& measurements, const Values& given, int workers) {
  Values ends, bins = given;
  for (const Measurement& own : measurements) {
    detail::require(own.tau_ratio > 0 && std::isfinite(own.tau_ratio),
                    "tau_ratio must be positive");
    if (!given.empty()) continue;
    bins = detail::DistributionPlan(own.time, {}, own.options).tau();
    for (double& bin : bins) bin /= own.tau_ratio;
    ends.insert(ends.end(), {bins.front(), bins.back()});
  }
  if (ends.size() > 2) bins = detail::joint_bins(ends);
  const JointInputs inputs(measurements, bins);
  Values sorted = bins;
  std::sort(sorted.begin(), sorted.end());
  detail::Executor executor(workers);
  return detail::solve_joint(inputs.all, sorted, executor).result;
}

Inversion invert(const Values& s, const Values& g, const Values& t, const InvertOptions& given) {
  InvertOptions options = given;
  if (options.beta || options.mollifier) options.method = Method::logtime;
  detail::require(options.beta.value_or(1) > 0 && std::isfinite(options.beta.value_or(1)),
                  "beta must be positive");
  const detail::InvertPlan plan(s, t.empty() ? std::nullopt : std::optional(t), options);
  detail::Signal signal = signal_of(g, options.noise, s.size());
  signal.beta = options.beta.value_or(not_available);
  Inversion result = solve_one(plan, signal);
  result.t = plan.t();
  result.s = s;
  result.g = g;
  result.method = name_of(options.method);
  return result;
}

Bounds bounds(const Distribution& result, const DistributionOptions& options, double level) {
  std::vector<Measurement> one{{result.time, result.signal, options}};
  one[0].options.method = Method::automatic;
  return bounds_from(one, result, level);
}

Bounds bounds(const Joint& result, const std::vector<Measurement>& measurements, double level) {
  detail::require(measurements.size() == result.parts.size(),
                  "lengths differ: there must be a measurement for each of the result's parts");
  std::vector<Measurement> included;
  for (std::size_t i = 0; i < measurements.size(); ++i) {
    if (result.parts[i].included) included.push_back(measurements[i]);
  }
  return bounds_from(included, result, level);
}

CurveBounds bounds(const Inversion& result, const InvertOptions& options,
                   std::optional<double> norm, double level) {
  detail::Executor executor(1);
  return detail::bound_inversion(result, signal_of(result.g, options.noise, result.s.size()),
                                 options, norm, level, executor);
}

}  // namespace unlaplace
