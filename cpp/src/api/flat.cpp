#include "api/flat.hpp"

namespace unlaplace::detail {

FlatSignals::FlatSignals(const SignalRows& rows, Index samples, const Noise& noise)
    : samples(samples), rows_(rows), blank_(signal_with(noise, samples)) {
  require(rows.data || rows.count == 0, "the signals are a null pointer");
  require(rows.step != 0, "the signals' step must not be 0");
  if (rows.stride == 0) rows_.stride = samples * rows.step;
  // Either the rows lie one after another, or the samples do.
  const Index stride = std::abs(rows_.stride), step = std::abs(rows.step);
  if (count() > 1 && stride <= (samples - 1) * step && step <= (count() - 1) * stride) {
    throw std::invalid_argument(
        format("signals of %td samples overlap at a stride of %td and a step of %td", samples,
               rows_.stride, rows.step));
  }
}

double FlatSignals::sum(Index row) const {
  double sum = 0;
  for (Index j = 0; j < samples; ++j) sum += at(row, j);
  return sum;
}

Values FlatSignals::total() const {
  Values all(samples);
  for (Index row = 0; row < count(); ++row) {
    checkpoint(row % 1024 ? 0 : INFINITY);
    if (!std::isfinite(sum(row))) continue;
    for (Index j = 0; j < samples; ++j) all[j] += at(row, j);
  }
  return all;
}

std::vector<Signal> FlatSignals::take(const Places& rows, Values& storage) const {
  storage.resize(rows.size() * samples);
  std::vector<Signal> signals(rows.size(), blank_);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    double* values = storage.data() + k * samples;
    for (Index j = 0; j < samples; ++j) values[j] = at(rows[k], j);
    signals[k].values = values;
  }
  return signals;
}

Index size_in_batch(const std::string& name, Extent extent, Index bins, Index samples) {
  if (extent == Extent::given || extent == Extent::varying) {
    throw std::invalid_argument(
        "a batch does not write '" + name + "', since " +
        (extent == Extent::given ? "the caller or the plan has it" : "its length varies"));
  }
  return extent == Extent::bins       ? bins
         : extent == Extent::samples  ? samples
         : extent == Extent::interval ? 2
                                      : 1;
}

void WarningTally::add(Index row, const std::vector<std::string>& codes,
                       const std::vector<std::string>& words) {
  if (codes.empty()) return;
  const std::lock_guard lock(mutex_);
  for (std::size_t k = 0; k < codes.size(); ++k) {
    if (std::find(codes.begin(), codes.end(), codes[k]) != codes.begin() + Index(k)) continue;
    BatchWarning& own = by_code_[codes[k]];
    if (own.count == 0 || std::size_t(row) < own.first)
      own = {codes[k], own.count, std::size_t(row), words[k]};
    ++own.count;
  }
}

std::vector<BatchWarning> WarningTally::in_order() const {
  std::vector<BatchWarning> all;
  for (const auto& entry : by_code_) all.push_back(entry.second);
  std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.first < b.first; });
  return all;
}

}  // namespace unlaplace::detail
