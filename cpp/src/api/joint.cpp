// The public `joint`.
#include "api/arguments.hpp"

namespace unlaplace {

Joint joint(const std::vector<Measurement>& measurements, const std::vector<double>& given,
            int workers) {
  using namespace detail;
  return public_call(workers, progress_of(measurements), [&](Executor& executor) {
    Values ends, bins = given;
    for (const Measurement& own : measurements) {
      require_positive(own.tau_ratio, "tau_ratio");
      if (!given.empty()) continue;
      executor.check();
      bins = DistributionPlan(own.time, {}, own.options).tau();
      for (double& bin : bins) bin /= own.tau_ratio;
      ends.insert(ends.end(), {bins.front(), bins.back()});
    }
    if (ends.size() > 2) bins = joint_bins(ends);
    const JointInputs inputs(measurements, bins, executor);
    std::sort(bins.begin(), bins.end());
    executor.expect(Index(measurements.size()), 0.8);
    return solve_joint(inputs.all, bins, executor).result;
  });
}

}  // namespace unlaplace
