// The most probable map of one family, its evidence, and draws around it.
#pragma once

#include <memory>

#include "infer/optimiser.hpp"
#include "priors/surface.hpp"

namespace unlaplace::detail {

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

}  // namespace unlaplace::detail
