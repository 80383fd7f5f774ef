#include "cosine.hpp"

#include <algorithm>
#include <cmath>

#define POCKETFFT_NO_MULTITHREADING  // its pool would be global state
#if __has_include(<pocketfft.hpp>)
#include <pocketfft.hpp>
#else
#include <pocketfft_hdronly.h>
#endif

namespace unlaplace::detail {
namespace {

// Transforms `count` lines that start `spacing` apart, each of `length` values `stride` apart.
void transform_lines(double* data, Index count, Index spacing, Index length, Index stride,
                     Direction direction, Team& team) {
  if (length == 1) return;
  // Each task plans anew, so tasks are few: enough to share out, and to notice an interruption.
  const Index tasks = std::max<Index>(team.workers(), count * length >> 20);
  const Index chunk = (count + 8 * tasks - 1) / (8 * tasks) * 8;
  const Index bytes = sizeof(double);
  team.run((count + chunk - 1) / chunk, double(count * length), [&](Index task) {
    const Index first = task * chunk, lines = std::min(chunk, count - first);
    const pocketfft::stride_t strides{spacing * bytes, stride * bytes};
    double* start = data + first * spacing;
    pocketfft::dct({std::size_t(lines), std::size_t(length)}, strides, strides, {1},
                   direction == Direction::forward ? 2 : 3, start, start,
                   1 / std::sqrt(2.0 * length), true);
  });
}

}  // namespace

void cosine_transform(double* data, Index rows, Index cols, Direction direction, Team& team) {
  transform_lines(data, rows, cols, cols, 1, direction, team);
  transform_lines(data, cols, 1, rows, cols, direction, team);
}

}  // namespace unlaplace::detail
