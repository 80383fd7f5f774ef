#include "distribution/signal.hpp"

namespace unlaplace::detail {

DistributionPlan::DistributionPlan(const Values& time, const Values& tau,
                                   const DistributionOptions& options)
    : setup_(std::make_unique<BinSetup>(make_forward({time, tau, options}), options)) {
  // Signals that have their own dead channels or their own parameter share nothing.
  if (!setup_->presumed.counts && !setup_->model->parameter)
    plain_ =
        std::make_shared<BinProblem>(std::make_shared<BinSpace>(*setup_, setup_->kept), Whitener());
}

DistributionPlan::~DistributionPlan() = default;

const Values& DistributionPlan::tau() const { return setup_->tau; }
Index DistributionPlan::samples() const { return setup_->axis.size(); }
const char* DistributionPlan::kernel() const { return setup_->model->name; }
Moment DistributionPlan::moment() const { return setup_->presumed.moment; }
Contents DistributionPlan::contents() const { return setup_->contents(); }

Batch<Distribution> DistributionPlan::solve(const std::vector<Signal>& signals,
                                            Executor& executor) const {
  return solve_batch<Distribution>(*setup_, signals, plain_, executor,
                                   [&](const Signal& signal, auto& recent) {
                                     return Solved(*setup_, signal, recent, executor).result;
                                   });
}

}  // namespace unlaplace::detail
