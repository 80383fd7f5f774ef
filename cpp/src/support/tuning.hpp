// Constants that were chosen by measurement. `bench/tune.py` finds them in the source, and shows
// what each is worth. It needs a build with UNLAPLACE_TUNING, which alone reads
// UNLAPLACE_TUNE_<name> from the environment, once, when it is loaded.
#pragma once

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace unlaplace::detail {

#ifdef UNLAPLACE_TUNING
inline constexpr bool is_tunable = true;

inline double tuned(const char* name, double value) {
  const std::string variable = "UNLAPLACE_TUNE_" + std::string(name);
  const char* given = std::getenv(variable.c_str());
  if (!given) return value;
  char* end;
  const double number = std::strtod(given, &end);
  if (end != given && *end == 0 && !std::isnan(number)) return number;
  // Nothing could catch an exception while the library is being loaded.
  std::fprintf(stderr, "unlaplace: %s must be a number, but is '%s'\n", variable.c_str(), given);
  std::exit(2);
}
#else
inline constexpr bool is_tunable = false;

constexpr double tuned(const char* /*name*/, double value) { return value; }
#endif

// The comment before it says what it trades off.
#define TUNED(name, value) const double name = tuned(#name, value)

// The size of a step that alters a posterior or its intervals, and the value that switches it off.
// docs/model.md has its formula.
#define CORRECTION(name, value, off) TUNED(name, value)

// The logarithm of a candidate's prior probability. At minus infinity it is not tried.
inline double candidate(const char* name, double log_prior) { return tuned(name, log_prior); }

}  // namespace unlaplace::detail
