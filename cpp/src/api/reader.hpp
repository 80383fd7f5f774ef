// Reads a result's values by their name. quantity.hpp has the names.
#pragma once

#include <unlaplace/quantity.hpp>

#include "support/basics.hpp"

namespace unlaplace::detail {

// How many values there are. A batch cannot write the last two kinds.
enum class Extent { number, interval, bins, samples, given, varying };

template <class Result>
struct Reader {
  // `grid` is the result's tau or t, which the core's own results leave out.
  static Reader named(const std::string& name, const Values& grid);

  Extent extent;
  std::function<void(const Result&, Values&)> read;  // into a vector that is empty
};

template <>
Reader<Distribution> Reader<Distribution>::named(const std::string& name, const Values& grid);
template <>
Reader<Inversion> Reader<Inversion>::named(const std::string& name, const Values& grid);

}  // namespace unlaplace::detail
