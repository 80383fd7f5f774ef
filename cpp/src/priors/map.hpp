// Families of maps, weighed by how well each explains the data. docs/model.md describes them.
#pragma once

#include "priors/map_fit.hpp"

namespace unlaplace::detail {

// One supple field, from which the noise is judged and the blobs start. It starts from `earlier`,
// if there is one.
MapFit fit_pilot(const MapData& data, const MapFit* earlier, Executor& executor);

// The best first. `data` must outlive them.
std::vector<MapFit> fit_candidates(const MapData& data, const MapFit& pilot, Executor& executor);

struct MapPosterior {
  std::vector<MapDraw> draws;
  Array weights, band_weights;
};

MapPosterior draw_maps(const std::vector<MapFit>& fits, Executor& executor);

}  // namespace unlaplace::detail
