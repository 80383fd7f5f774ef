// What is reported of a state, and how that changes with it.
#pragma once

#include "distribution/finish.hpp"
#include "pool/rare.hpp"

namespace unlaplace::detail {

// The outputs are the amplitudes, the share up to each bin, and then the setup's quantities.
class Readout {
 public:
  // Both must outlive this.
  Readout(const PoolModel& model, const PoolPrior& prior, const PoolRows& rows, Executor& executor);

  // An interval is that of the Gaussian with the posterior's mean and variance.
  class Row : public Source {
   public:
    Row(const Readout& readout, const RowPosterior& row);
    Row(const Readout& readout, const RareFit& row);

    // For a row of noise alone, whose shape would be only the prior's.
    void leave_shape_open();

    void add_bins(Distribution& result) const override;
    Estimate measure(std::size_t quantity) const override;
    const Places& used() const override { return readout_.prior_.used; }
    const Array& remaining() const override { return readout_.remaining_; }

    bool is_distribution;  // or else the posterior's mean is too far from any

   private:
    const Readout& readout_;
    bool pooled_;
    Array estimate_, reach_;  // of the outputs
  };

 private:
  // Of one view: the outputs' changes with z, their squares, and the variance that no z explains.
  struct Slopes {
    Strips by_z, squares;
    Array unseen;
  };

  // A column for each of these states.
  Matrix outputs(const Matrix& states, const Array& thetas) const;

  const PoolModel& model_;
  const PoolPrior& prior_;
  Array remaining_;
  std::vector<Array> centres_;               // by component
  std::vector<std::vector<Slopes>> slopes_;  // by node and component
};

}  // namespace unlaplace::detail
