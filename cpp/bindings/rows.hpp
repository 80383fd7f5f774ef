// From arrays with a row for each signal to the core's signals, and from its results back.
#pragma once

#include <algorithm>

#include "bindings.hpp"
#include "pipeline/signal.hpp"

namespace unlaplace::bindings {

using Mask = py::array_t<bool, py::array::c_style | py::array::forcecast>;

// `sigma` has one row for all signals or a row for each, and one column or one for each sample.
struct Signals {
  Input values;
  std::optional<Input> imaginary, sigma, covariance, beta;
  std::optional<Mask> masked;
  NoiseKind kind;

  std::vector<Signal> rows(Index samples) const;
};

// The results of a batch as one array for each field, with NaN where a row has none.
template <class Result>
class Columns {
 public:
  explicit Columns(const Batch<Result>& batch)
      : rows_(batch.results), count_(Index(rows_.size())) {}

  template <class Number, class Owner>
  py::array_t<Number> numbers(Number Owner::* field) const {
    py::array_t<Number> out(count_);
    std::transform(rows_.begin(), rows_.end(), out.mutable_data(),
                   [&](const Result& row) { return row.*field; });
    return out;
  }

  template <class Range, class Owner>
  Output arrays(Range Owner::* field, Index size) const {
    Output out({count_, size});
    double* next = out.mutable_data();
    std::fill_n(next, count_ * size, not_available);
    for (const Result& row : rows_)
      std::copy((row.*field).begin(), (row.*field).end(), next), next += size;
    return out;
  }

  // By row, the values that are not `usual`.
  template <class Value, class Owner>
  py::dict unusual(Value Owner::* field, const Value& usual) const {
    py::dict out;
    for (Index i = 0; i < count_; ++i) {
      if (rows_[i].*field != usual) out[py::int_(i)] = rows_[i].*field;
    }
    return out;
  }

  // The fields that every kind of result has.
  void add_common(py::dict& fields, Index samples) const {
    fields["fit"] = arrays(&Result::fit, samples),
    fields["sigma"] = arrays(&Result::sigma, samples);
    fields["noise"] = numbers(&Result::noise), fields["beta"] = numbers(&Result::beta);
    fields["status"] = unusual(&Result::status, std::string("ok"));
    fields["noise_model"] =
        unusual(&Result::noise_model, rows_.empty() ? "" : rows_[0].noise_model);
    fields["first_noise_model"] = rows_.empty() ? "" : rows_[0].noise_model;
    fields["warnings"] = unusual(&Result::warnings, std::vector<std::string>());
  }

 private:
  const std::vector<Result>& rows_;
  Index count_;
};

// For each row that failed: its status, its message, and whether the input was at fault.
py::dict describe(const std::vector<std::exception_ptr>& errors);

// With these fields as its attributes.
inline py::object record(const py::dict& fields) {
  return py::module_::import("types").attr("SimpleNamespace")(**fields);
}

}  // namespace unlaplace::bindings
