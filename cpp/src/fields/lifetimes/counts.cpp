#include "fields/lifetimes/counts.hpp"

namespace unlaplace::detail {
namespace {

// How many channels are dead at an end that has these zeros, with `beside` running on from them.
// Zeros may also be what a dim decay has come down to, or a lack of any background.
Index dead_channels(Index zeros, const Array& beside) {
  constexpr Index neighbours = 30;
  const Index near = std::min(beside.size(), neighbours);
  if (zeros < 3 || 2 * (beside.head(near) != 0).count() < near) return 0;
  const double pulse = 0.2 * beside.maxCoeff();
  Index low = 0;
  while (low < std::min(beside.size(), 2 * neighbours) && beside[low] < pulse) ++low;
  if (low < 8) return low ? 0 : zeros;
  const double outer = median(beside.segment(low / 4, low / 4)), level = median(beside.head(low));
  // The foot of a pulse rises, where a background would be level.
  if (median(beside.segment(low / 2, low / 4)) > 2 * outer + 2) return 0;
  return zeros + (std::find_if(beside.begin(), beside.end(), [&](double y) { return y >= level; }) -
                  beside.begin());
}

}  // namespace

std::pair<Index, Index> live_range(const Array& given) {
  const Array y = given.isFinite().select(given, 0);
  if ((y != 0).count() < 2) return {0, y.size()};
  Index first = 0, end = y.size();
  while (y[first] == 0) ++first;
  while (y[end - 1] == 0) --end;
  const Array counted = y.segment(first, end - first);
  const Index before = dead_channels(first, counted);
  return {before,
          std::max<Index>(y.size() - before - dead_channels(y.size() - end, counted.reverse()), 0)};
}

void leave_out_dead(Array& y) {
  const auto [first, count] = live_range(y);
  y.head(first) = NAN;
  y.tail(y.size() - first - count) = NAN;
}

Index quiet_start(const Array& y) {
  const Array known = take(y, finite_places(y));
  if (known.size() < 8) return y.size();
  const Array early = known.head(known.size() / 2);
  const Index width = std::min<Index>(9, known.size() / 4);
  const double level = early.mean(), error = scatter(early) / std::sqrt(double(width));
  const Array smooth = moving_mean(y.isFinite().select(y, level), width);
  if (smooth.tail(width).maxCoeff() <= level + 4 * error) return y.size();
  Index last = y.size() - 1;
  while (last > 0 && smooth[last] > level + error) --last;
  return std::max<Index>(last - (y.size() - last) / 2, 0);
}

Index half_way(const Array& y) {
  const Array smooth = moving_median(y);
  const double half = smooth.maxCoeff() / 2;
  // The first rise, since a window may hold a second pulse.
  for (Index place = 0; place + 1 < y.size(); ++place) {
    if (smooth[place] < half && smooth[place + 1] >= half) return place;
  }
  return 0;
}

}  // namespace unlaplace::detail
