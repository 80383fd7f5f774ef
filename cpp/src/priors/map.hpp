// Families of maps, weighed by how well each explains the data. docs/model.md describes them.
#pragma once

#include "infer/optimiser.hpp"
#include "reduce/map_space.hpp"

namespace unlaplace::detail {

// Its parameters are standard normal a priori.
class Surface {
 public:
  virtual ~Surface() = default;

  virtual Index size() const = 0;
  // The amplitudes that give the signal.
  virtual Matrix amplitudes(const Vector& z) const = 0;
  // Those to show, where the former stand for something finer than the bins.
  virtual Matrix shown(const Vector& z) const { return amplitudes(z); }
  // The derivatives of the coordinates, with a row for each parameter.
  virtual Matrix derivatives(const Vector& z, const MapSpace& space,
                             const Responses& responses) const = 0;
  // The logarithm of its prior probability, beside that of the parameters.
  virtual double log_prior(const Vector& z) const = 0;
};

// Beside the map, these are fitted where they apply: each side's inversion factor, and the offset.
inline constexpr Index map_extras = 3;

struct MapDraw {
  Matrix amplitudes, shown;
  Pair factors;
  double offset;
};

// What a fit is measured against.
struct MapData {
  const MapSpace& space;
  Array errors;  // of the coordinates: the noise, and what the model itself gets wrong
  // About their root mean square. Fits are plain least squares at this level, which keeps the
  // residual small, and draws are then perturbed by the errors themselves.
  double level;
};

class MapFit : public DenseLeastSquares {
 public:
  // `z` holds the surface's parameters and then the extras. `cooling` is the part of its cost that
  // damps the first step: large for a start that knows nothing. Residuals and derivatives are in
  // units of the level.
  MapFit(const MapData& data, std::shared_ptr<const Surface> surface, const Vector& z,
         double cooling, Executor& executor);

  const std::shared_ptr<const Surface>& surface() const { return surface_; }
  double level() const { return level_; }
  double score() const { return score_; }  // the log evidence, with the surface's prior
  MapDraw map() const;                     // at `best`

  // For standard normal `numbers`: one for each coordinate, and then for each parameter.
  MapDraw drawn(const Vector& numbers) const;

 private:
  Responses responses(const Vector& z) const;
  void respond(Point& point) override;
  Matrix differentiate(const Point& point) override;

  const MapData* data_;
  Executor* executor_;
  double level_, score_;
  std::shared_ptr<const Surface> surface_;
  Vector constant_;  // an offset of 1, whitened
};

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
