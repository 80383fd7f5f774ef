#include "pipeline/setup.hpp"

#include "model/bins.hpp"
#include "model/tabulated.hpp"

namespace unlaplace::detail {
namespace {

// From the fastest decay that is resolved to three times the last time.
Values default_bins(const Axis& axis, Index skip, const Model& model) {
  const Values times = log_bins(fastest_bin(view(axis.x).tail(axis.size() - skip)), 3);
  return to_std(model.convert(axis.unit * view(times)));
}

std::optional<Index> checked_skip(std::optional<int> skip) {
  require(skip.value_or(0) >= 0, "skip must not be negative");
  return skip;
}

// A table needs no more of the samples' points than their order.
Values ranks(const Values& time) {
  require_finite(time, "time");
  Values result(time.size());
  double rank = 0;
  for (Index i : sorting(time)) result[i] = ++rank;
  return result;
}

KernelTable sorted_table(const Axis& axis, const Values& bins, const DistributionOptions& options,
                         const TableExtras& extras) {
  const Index count = axis.size(), size = Index(bins.size());
  require(Index(options.matrix.size()) == count * size,
          "lengths differ: the kernel must have a row for each sample and a column for each tau");
  require_finite(options.matrix, "the kernel");
  const std::vector<Index> columns = sorting(bins);
  KernelTable table{view(Table{options.matrix.data(), count, size})(axis.order, columns),
                    to_bits(view(bins)(columns) / axis.unit, fine_bits),
                    Matrix::Ones(count, options.offset),
                    {}};
  if (const Index more = Index(extras.nuisance.size()) / count)
    table.nuisance = view(Table{extras.nuisance.data(), count, more})(axis.order, Eigen::all);
  if (Index(extras.positions.size()) == count) table.positions = view(extras.positions)(axis.order);
  return table;
}

}  // namespace

BinSetup::BinSetup(const Values& time, const Values& bins, const DistributionOptions& options,
                   const TableExtras& extras)
    : method(options.method),
      skip(checked_skip(options.skip)),
      recording(options.matrix.empty() ? Recording::echoes
                : extras.histogram     ? Recording::histogram
                                       : Recording::sequence),
      axis(options.matrix.empty() ? time : ranks(time), "time", skip.value_or(0)) {
  if (options.matrix.empty()) {
    model = make_model(options.kernel, options.offset);
    tau = checked_bins(bins.empty() ? default_bins(axis, skip.value_or(0), *model) : bins);
  } else {
    require(!bins.empty(), "a kernel that is given as a matrix needs tau");
    tau = checked_bins(bins);
    model = tabulated_model(sorted_table(axis, bins, options, extras), options.offset);
  }
  log_tau = view(tau).array().log();
  times = to_bits(model->convert(view(tau)) / axis.unit, fine_bits);
}

}  // namespace unlaplace::detail
