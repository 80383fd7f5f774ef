// The public `distribution` and `invert`: a plan, and a batch of one.
#include "pipeline/distribution.hpp"
#include "pipeline/invert.hpp"
#include "summary/peaks.hpp"
#include "support/text.hpp"

namespace unlaplace {
namespace {

using detail::Values;

template <class Plan>
auto solve_one(const Plan& plan, const Values& values, const Noise& noise, Method method,
               double beta = not_available) {
  const std::size_t count = std::size_t(plan.samples()), stated = noise.sigma.size();
  if (values.size() != count) {
    throw std::invalid_argument(detail::format(
        "lengths differ: the axis has %zu samples, but the signal has %zu", count, values.size()));
  }
  detail::require(stated <= 1 || stated == count,
                  "lengths differ: noise must be one number or one for each sample");
  detail::Signal signal{values.data()};
  signal.sigma = stated ? noise.sigma.data() : nullptr, signal.sigma_by_sample = stated > 1;
  detail::require(noise.covariance.empty() || noise.covariance.size() == count * count,
                  "lengths differ: covariance must have a row and a column for each sample");
  detail::require(
      !noise.covariance.empty() + (stated > 0) + (noise.kind != NoiseKind::automatic) < 2,
      "give only one of the noise's kind, sigma and covariance");
  signal.covariance = noise.covariance.empty() ? nullptr : noise.covariance.data();
  signal.kind = noise.kind, signal.beta = beta;
  detail::Executor executor(1);
  auto batch = plan.solve({signal}, executor);
  if (batch.errors[0]) std::rethrow_exception(batch.errors[0]);
  batch.results[0].method = method == Method::automatic ? "auto" : "logtime";
  return std::move(batch.results[0]);
}

}  // namespace

Distribution distribution(const Values& time, const Values& signal, const Values& tau,
                          const DistributionOptions& options) {
  const detail::DistributionPlan plan(time, tau, options);
  Distribution result = solve_one(plan, signal, options.noise, options.method);
  result.tau = plan.tau(), result.time = time, result.kernel = plan.kernel();
  if (result.signal.empty()) result.signal = signal;
  if (options.method == Method::logtime)
    result.peaks = detail::find_peaks(result.amplitude, result.tau);
  return result;
}

Inversion invert(const Values& s, const Values& g, const Values& t, const InvertOptions& given) {
  InvertOptions options = given;
  if (options.beta || options.mollifier) options.method = Method::logtime;
  detail::require(options.beta.value_or(1) > 0 && std::isfinite(options.beta.value_or(1)),
                  "beta must be positive");
  const detail::InvertPlan plan(s, t.empty() ? std::nullopt : std::optional(t), options);
  Inversion result =
      solve_one(plan, g, options.noise, options.method, options.beta.value_or(not_available));
  result.t = plan.t(), result.s = s, result.g = g;
  return result;
}

}  // namespace unlaplace
