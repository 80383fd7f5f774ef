#include "api/arguments.hpp"

namespace unlaplace::detail {

Signal signal_with(const Noise& noise, std::size_t count) {
  const std::size_t stated = noise.sigma.size();
  require(stated <= 1 || stated == count,
          "lengths differ: noise must be one number or one for each sample");
  require(noise.covariance.empty() || noise.covariance.size() == count * count,
          "lengths differ: covariance must have a row and a column for each sample");
  require(!noise.covariance.empty() + (stated > 0) + (noise.kind != NoiseKind::automatic) < 2,
          "give only one of the noise's kind, sigma and covariance");
  Signal signal{nullptr};
  signal.sigma = stated ? noise.sigma.data() : nullptr;
  signal.sigma_by_sample = stated > 1;
  signal.covariance = noise.covariance.empty() ? nullptr : noise.covariance.data();
  signal.kind = noise.kind;
  return signal;
}

Signal signal_of(const Values& values, const Noise& noise, std::size_t count) {
  if (values.size() != count) {
    throw std::invalid_argument(format(
        "lengths differ: the axis has %zu samples, but the signal has %zu", count, values.size()));
  }
  Signal signal = signal_with(noise, count);
  signal.values = values.data();
  return signal;
}

std::vector<Signal> signals_of(const std::vector<Values>& rows, const Noise& noise,
                               std::size_t count) {
  std::vector<Signal> all;
  for (const Values& row : rows) all.push_back(signal_of(row, noise, count));
  return all;
}

JointInputs::JointInputs(const std::vector<Measurement>& measurements, const Values& bins,
                         Executor& executor) {
  for (const Measurement& own : measurements) {
    executor.check();
    Values tau = bins;
    for (double& bin : tau) bin *= own.tau_ratio;
    const auto& plan = plans.emplace_back(own.time, tau, own.options);
    all.push_back({&plan, signal_of(own.signal, own.options.noise, plan.samples()),
                   own.label.empty() ? format("measurement %zu", plans.size()) : own.label,
                   own.tau_ratio});
  }
}

Progress progress_of(const std::vector<Measurement>& measurements) {
  for (const Measurement& own : measurements) {
    if (own.options.progress) return own.options.progress;
  }
  return {};
}

}  // namespace unlaplace::detail
