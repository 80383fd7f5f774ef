// The most probable map of one family, its evidence, and draws around it.
#pragma once

#include <Eigen/Cholesky>
#include <memory>

#include "map/surface.hpp"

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

class MapFit {
 public:
  // `start` holds the surface's parameters and then the extras. `cooling` is the part of its cost
  // that damps the first step: large for a start that knows nothing.
  MapFit(const MapData& data, std::shared_ptr<const Surface> surface, const Vector& start,
         double cooling, Executor& executor);

  const std::shared_ptr<const Surface>& surface() const { return surface_; }
  const Vector& parameters() const { return best_.z; }
  const Vector& residual() const { return best_.residual; }  // in units of the level
  const Matrix& derivatives() const {
    return derivatives_;
  }  // likewise, with a row for each parameter
  double level() const { return level_; }
  double log_evidence() const { return log_evidence_; }
  MapDraw best() const { return describe(best_.z); }

  // The fit to data and prior mean perturbed by standard normal `noise`.
  Index draw_size() const { return best_.residual.size() + best_.z.size(); }
  MapDraw draw(const Vector& noise, Executor& executor) const;

 private:
  struct Point {
    Vector z, residual;
    double cost;
  };
  struct Target {
    Vector y, mean;
  };

  Responses responses(const Vector& z) const;
  Point evaluate(const Vector& z, const Target& target) const;
  Matrix differentiate(const Vector& z) const;
  Point minimise(Point best, const Target& target, Matrix& derivatives, Matrix& gram,
                 double damping, int most_steps, double enough, Executor& executor) const;
  MapDraw describe(const Vector& z) const;

  const MapData* data_;
  double level_;
  std::shared_ptr<const Surface> surface_;
  Vector y_, constant_;  // whitened: the data, and an offset of 1
  Point best_;
  Matrix derivatives_, gram_;
  double log_evidence_;
};

}  // namespace unlaplace::detail
