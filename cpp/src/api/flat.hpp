// A batch in the caller's memory. Each thread takes a few rows at a time, and keeps only what was
// asked for.
#pragma once

#include <map>
#include <mutex>

#include "api/arguments.hpp"
#include "api/reader.hpp"

namespace unlaplace::detail {

class FlatSignals {
 public:
  // The noise must outlive this.
  FlatSignals(const SignalRows& rows, Index samples, const Noise& noise);

  Index count() const { return Index(rows_.count); }
  double sum(Index row) const;
  // These rows, which are copied into `storage`.
  std::vector<Signal> take(const Places& rows, Values& storage) const;

  // The sum of the rows that are finite.
  Values total() const;

  const Index samples;

 private:
  double at(Index row, Index j) const { return rows_.data[row * rows_.stride + j * rows_.step]; }

  SignalRows rows_;
  Signal blank_;
};

// How many values a row has of a quantity.
Index size_in_batch(const std::string& name, Extent extent, Index bins, Index samples);

template <class Result>
class FlatOutput {
 public:
  FlatOutput(const OutputBuffer& buffer, const Values& grid, const FlatSignals& signals)
      : reader_(Reader<Result>::named(buffer.name, grid)),
        size_(size_in_batch(buffer.name, reader_.extent, Index(grid.size()), signals.samples)),
        stride_(buffer.stride ? buffer.stride : size_),
        data_(buffer.data) {
    if ((!data_ && signals.count()) || std::abs(stride_) < size_) {
      throw std::invalid_argument(
          format("the output '%s' needs memory, with a stride of at least %td", buffer.name.c_str(),
                 size_));
    }
  }

  void write(Index row, const Result& result, Values& scratch) const {
    scratch.clear();
    reader_.read(result, scratch);
    scratch.resize(size_, not_available);
    std::copy(scratch.begin(), scratch.end(), data_ + row * stride_);
  }

 private:
  Reader<Result> reader_;
  Index size_, stride_;
  double* data_;
};

// Threads may add to it in any order.
class WarningTally {
 public:
  void add(Index row, const std::vector<std::string>& codes, const std::vector<std::string>& words);
  std::vector<BatchWarning> in_order() const;

 private:
  std::mutex mutex_;
  std::map<std::string, BatchWarning> by_code_;
};

// `solver` has the `grid` of its results, and gives a Batch<Result> by `solve(signals, executor)`.
template <class Result, class Solver>
std::vector<BatchWarning> solve_flat(const Solver& solver, const FlatSignals& signals,
                                     const std::vector<OutputBuffer>& buffers, Executor& executor) {
  constexpr Index most_rows = 512, most_values = 1 << 17, blocks_per_thread = 8;
  std::vector<FlatOutput<Result>> outputs;
  for (const OutputBuffer& buffer : buffers) outputs.emplace_back(buffer, solver.grid(), signals);
  const Index count = signals.count(), length = signals.samples + Index(solver.grid().size());
  const Index size = std::max<Index>(
      std::min({most_rows, most_values / length, count / (blocks_per_thread * executor.workers())}),
      1);
  WarningTally warnings;
  executor.expect(count);
  executor.run((count + size - 1) / size, INFINITY, [&](Index block) {
    Values storage, scratch;
    const Places rows = places_between(block * size, std::min(count, (block + 1) * size));
    const auto results = each_result(solver.solve(signals.take(rows, storage), executor));
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (const auto& output : outputs) output.write(rows[k], results[k], scratch);
      warnings.add(rows[k], results[k].warning_codes, results[k].warnings);
    }
  });
  return warnings.in_order();
}

}  // namespace unlaplace::detail
