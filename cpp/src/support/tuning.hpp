// Constants that were chosen by measurement. `bench/tune.py` shows what each is worth: it finds
// them in the source, and sets one at a time as UNLAPLACE_TUNE_<name> in the environment.
#pragma once

#include <cstdlib>
#include <string>

namespace unlaplace::detail {

inline double tuned(const char* name, double value) {
  const char* given = std::getenv(("UNLAPLACE_TUNE_" + std::string(name)).c_str());
  return given ? std::atof(given) : value;
}

// The comment before it says what it trades off. It is read once, when the library is loaded.
#define TUNED(name, value) const double name = tuned(#name, value)

// The logarithm of a candidate's prior probability. At minus infinity it is not tried.
inline double candidate(const char* name, double log_prior) { return tuned(name, log_prior); }

}  // namespace unlaplace::detail
