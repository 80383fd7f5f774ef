// What there is to tell the user of a result. A finding stays a code with its numbers until the
// result is written. docs/warnings.md lists the codes. Free of Eigen, for the bindings.
#pragma once

#include <variant>

#include "support/basics.hpp"

namespace unlaplace::detail {

// What a finding speaks of, which decides what becomes of it when signals are joined or pooled.
enum class Subject {
  residual,      // of one signal's fit; a pooled prior would take up its cause
  samples,       // of one signal, as a whole; each pooled row is checked for it
  places,        // some of those; its details are their number and a list of them
  distribution,  // which other samples may tell better
};

struct Code {
  const char* name;
  // As for printf, where each number is a double. An argument that the user could give stands in
  // backticks, as Python spells it.
  const char* words;
  Subject subject = Subject::residual;
};

// By a conversion of printf, but as 17100 or 2.1e13 where that would give 1.71e+04 or 2.1e+13.
std::string plain_number(const char* conversion, double value);

struct Finding {
  template <class... Details>
  Finding(const Code& code, Details... details) : code(&code), details{Detail(details)...} {}

  std::string words() const;

  using Detail = std::variant<double, std::string>;
  const Code* code;
  std::vector<Detail> details;
  std::string whose;  // if it is of some of the signals behind a result
};

using Findings = std::vector<Finding>;

template <class Result>
bool has_warning(const Result& result, const std::string& code) {
  const auto& said = result.warning_codes;
  return std::find(said.begin(), said.end(), code) != said.end();
}

template <class Result>
void add_warning(Result& result, std::string code, std::string words) {
  result.warning_codes.push_back(std::move(code));
  result.warnings.push_back(std::move(words));
}

template <class Result>
void add_warnings(Result& result, const Findings& findings) {
  for (const Finding& finding : findings) add_warning(result, finding.code->name, finding.words());
}

inline constexpr Code zero_signal{"zero", "the signal is zero at all samples"};
inline constexpr Code no_signal{"no_signal", "no signal shows above the noise of %.3g"};

}  // namespace unlaplace::detail
