// What a map has of its own around the engine, in the order of use. One file defines each.
#pragma once

#include "priors/map.hpp"

namespace unlaplace::detail {

struct MapSamples {
  // With `any_sign`, a signal that is upside down is turned over in place.
  MapSamples(const Sides& sides, Values& signal, const Distribution2dOptions& options,
             bool any_sign);

  RowMatrix values;
  double unit;                   // what they were divided by; 0 if they are all zero
  std::optional<double> stated;  // the noise, on their scale
  bool upside_down = false;
};

// The signal of a map, on the same scale and in the same order.
RowMatrix map_signal(const Sides& sides, const MapDraw& map);

struct MapFaults {
  // It replaces each outlier in the sorted `values` by what the rest of its row predicts.
  MapFaults(const Sides& sides, RowMatrix& values, Executor& executor);

  // For each side. Beside a noise that is `inflation` times as large, the echoes matter less.
  std::array<Whitener, 2> whiteners(double inflation) const;

  int long_side;
  Covariance echoes;  // what unsteady first ones add to a white noise of 1; empty if they are not
  Index spikes = 0;
};

// The error of each coordinate that best explains a fit's residual. Beside the noise it allows
// for more white noise, and for a smooth error of its own in each row and in each column. It is
// the noise alone unless the evidence is clear.
Array with_model_error(const MapData& data, const MapFit& fit);

MapDraw mean_draw(const MapPosterior& posterior);

// Smooth relative changes of the `mean` that the data hardly see, for what no candidate can be.
std::vector<Matrix> map_remainders(const MapData& data, const MapFit& best, const MapDraw& mean,
                                   Index count);

// `unit` is that of the signal. There is a remainder for each draw.
Distribution2d summarise_map(const Sides& sides, const MapPosterior& posterior, const MapDraw& mean,
                             const std::vector<Matrix>& remainders, double unit);

Distribution2d zero_map(const Sides& sides);

// What to tell a user whose map misses by this much, in the root mean square.
using MapAdvice = std::function<std::string(double residual)>;

// `signal` is as the user gave it.
void report_map(Distribution2d& map, const MapData& data, const MapSamples& samples,
                const Values& signal, const MapDraw& mean, const MapFaults& faults,
                const MapAdvice& advice);

}  // namespace unlaplace::detail
