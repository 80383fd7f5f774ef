// From arrays with a row for each signal to the core's signals, and from its results back.
#pragma once

#include "bindings.hpp"
#include "pipeline/signal.hpp"
#include "support/findings.hpp"

namespace unlaplace::bindings {

using Mask = py::array_t<bool, py::array::c_style | py::array::forcecast>;

// `sigma` has one row for all signals or a row for each, and one column or one for each sample.
struct Signals {
  Input values;
  std::optional<Input> imaginary, sigma, covariance, beta;
  std::optional<Mask> masked;
  NoiseKind kind;
  py::object report;  // as for `released`

  std::vector<Signal> rows(Index samples) const;
};

// For each row that failed: its status, its message, and whether the input was at fault.
py::dict describe(const std::vector<std::exception_ptr>& errors);

// Its code and its words.
inline std::pair<std::string, std::string> describe(const Finding& finding) {
  return {finding.code->name, finding.words()};
}

// The results of a batch as one array for each field, with NaN where a row has none.
template <class Result>
class Columns {
 public:
  template <class Plan>
  Columns(const Plan& plan, const Signals& signals, int workers) : samples_(plan.samples()) {
    const auto given = signals.rows(samples_);
    const auto solve = [&](Executor& executor) {
      executor.expect(Index(given.size()));
      return plan.solve(given, executor);
    };
    auto batch = released(workers, solve, signals.report);
    rows = std::move(batch.results);
    failures_ = describe(batch.errors);
  }

  Columns(std::vector<Result> results, Index samples)
      : rows(std::move(results)), samples_(samples) {}

  Index samples() const { return samples_; }

  template <class Number, class Owner>
  py::array_t<Number> numbers(Number Owner::* field) const {
    auto out = py::array_t<Number>(Index(rows.size()));
    std::transform(rows.begin(), rows.end(), out.mutable_data(),
                   [&](const Result& row) { return row.*field; });
    return out;
  }

  template <class Range, class Owner>
  Output arrays(Range Owner::* field, Index size) const {
    Output out({Index(rows.size()), size});
    double* next = out.mutable_data();
    std::fill_n(next, out.size(), not_available);
    for (const Result& row : rows) {
      std::copy((row.*field).begin(), (row.*field).end(), next);
      next += size;
    }
    return out;
  }

  // By row, the values that are not `usual`.
  template <class Value, class Owner>
  py::dict unusual(Value Owner::* field, const Value& usual) const {
    py::dict out;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].*field != usual) out[py::int_(i)] = rows[i].*field;
    }
    return out;
  }

  // With these as attributes, beside those that every result has. A band has this many points.
  py::object record(py::dict fields, bool bands, Index band) const {
    const std::string first_model = rows.empty() ? "" : rows[0].noise_model;
    if (bands) fields["lower"] = arrays(&Result::lower, band);
    if (bands) fields["upper"] = arrays(&Result::upper, band);
    return py::module_::import("types").attr("SimpleNamespace")(
        "fit"_a = arrays(&Result::fit, samples_), "sigma"_a = arrays(&Result::sigma, samples_),
        "noise"_a = numbers(&Result::noise), "reduced_chi2"_a = numbers(&Result::reduced_chi2),
        "beta"_a = numbers(&Result::beta), "status"_a = unusual(&Result::status, std::string("ok")),
        "failures"_a = failures_, "noise_model"_a = unusual(&Result::noise_model, first_model),
        "first_noise_model"_a = first_model, "warnings"_a = unusual(&Result::warnings, {}),
        "warning_codes"_a = unusual(&Result::warning_codes, {}), **fields);
  }

  std::vector<Result> rows;

 private:
  Index samples_;
  py::dict failures_;
};

}  // namespace unlaplace::bindings
