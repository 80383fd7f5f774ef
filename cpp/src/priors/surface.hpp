// A family of maps, each made from parameters that are standard normal a priori.
#pragma once

#include "reduce/map_space.hpp"

namespace unlaplace::detail {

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

}  // namespace unlaplace::detail
