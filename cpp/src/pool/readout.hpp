// What is reported of a state, and how that changes with it.
#pragma once

#include "pool/rows.hpp"

namespace unlaplace::detail {

// The outputs are the amplitudes, the share up to each bin, and then the numbers.
class Readout {
 public:
  // Both must outlive this.
  Readout(const PoolModel& model, const PoolPrior& prior, const PoolRows& rows, Executor& executor);

  // None if the posterior's mean is too far from any distribution.
  std::optional<Distribution> read(const RowPosterior& row) const;

 private:
  struct Number {
    Reported field;
    double degree;  // it grows like this power of the row's scale
    double lowest, highest;
  };
  // Of one view: the outputs' changes with z, their squares, and the variance that no z explains.
  struct Slopes {
    Strips by_z, squares;
    Array unseen;
  };

  Vector outputs(const Vector& state, double theta) const;

  const PoolModel& model_;
  const PoolPrior& prior_;
  std::vector<Number> numbers_;
  Vector emitted_;                           // photons, by bin
  std::vector<Array> centres_;               // by component
  std::vector<std::vector<Slopes>> slopes_;  // by node and component
};

}  // namespace unlaplace::detail
