#include "pool/pool.hpp"

namespace unlaplace::detail {
namespace {

// Each row's chance to be taken: in proportion to its light, but at most 1. They sum to `size`, or
// to the number of rows that have any.
Values chances(const Values& light, Index size) {
  Values lit;
  std::copy_if(light.begin(), light.end(), std::back_inserter(lit),
               [](double own) { return own > 0 && std::isfinite(own); });
  std::sort(lit.begin(), lit.end());
  double rest = std::accumulate(lit.begin(), lit.end(), 0.0), certain = 0;
  for (; size > 1 && Index(lit.size()) > size && lit.back() * double(size) > rest; --size) {
    rest -= lit.back();
    lit.pop_back();
  }
  if (Index(lit.size()) > size) certain = rest / double(size);
  Values all;
  for (double own : light)
    all.push_back(own > 0 && std::isfinite(own) ? own / std::max(own, certain) : 0);
  return all;
}

}  // namespace

// One row from each stretch, at a place that moves by the golden ratio, which no period of an image
// can keep in step with.
Places pool_sample(Index count, Index samples, const Values& light) {
  const Index size = std::clamp<Index>((Index(1) << 22) / std::max<Index>(samples, 1), 300, 6000);
  if (count <= size) return places_between(0, count);
  const auto place = [](Index k) { return double(k) + std::fmod(golden * double(k), 1); };
  Places rows;
  if (light.empty()) {
    for (Index k = 0; k < size; ++k) rows.push_back(Index(place(k) * double(count) / double(size)));
  } else {
    const Values own = chances(light, size);
    double reached = 0;
    for (Index i = 0, k = 0; i < count; ++i) {
      if (own[i] == 1) rows.push_back(i);
      for (reached += own[i] < 1 ? own[i] : 0; place(k) < reached; ++k) rows.push_back(i);
    }
  }
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

}  // namespace unlaplace::detail
