// Takes rows to their posteriors under the pooled prior.
#pragma once

#include "pool/added.hpp"

namespace unlaplace::detail {

// The samples of a row that the prior can speak of.
struct PoolRow {
  // None if it has other samples or another kind of noise than the prior, or is all zero.
  static std::optional<PoolRow> of(const BinSetup& setup, const PoolPrior& prior,
                                   const Signal& signal);

  Vector values;
  std::optional<double> level;  // as stated, or 1 for counts
};

// How closely a row was fitted.
struct RowFit {
  // Any photon is a signal.
  bool found_signal(const PoolNoise& kind) const {
    return kind.counted || shows_signal(significance, 0, 1);
  }
  // Whether it is bright enough that its shape is more than the prior's.
  bool shows_shape() const { return significance > 1e3; }

  Array fit;            // at every point of the axis, without any floor
  Array residual;       // whitened, at the samples that are used
  double noise;         // the standard deviation, over the shape that the prior gives it
  double own_level;     // by this row alone
  double chi2;          // of the residual, if the noise is known
  double significance;  // of the signal, in chi-squared
};

// The part of a residual that some distribution could fit.
struct Inspection {
  double inside, directions;  // its squares, and their number
  double dof;                 // of the noise that the rest shows
  bool exceeds_stated;        // that rest is more than a known noise would leave
  std::optional<Index> spike;
};

struct RowPosterior : RowFit {
  struct Part {
    Index component;
    double weight, scale, noise;
    PoolNumbers mean, variance;  // of z
  };

  const PoolTable* table;
  Index node;
  std::vector<Part> parts;  // those of any weight; the weights sum to 1
  double log_likelihood;
  Vector state;         // its mean, times the row's scale
  double theta;         // likewise, but unscaled
  double far_theta;     // the variance that other, distant nodes add to that
  const Vector* white;  // the whitened row, without any floor
  bool explained;       // or else the row is rare
};

class PoolRows {
 public:
  // Both must outlive this.
  PoolRows(const PoolModel& model, const PoolPrior& prior, Executor& executor);

  // Calls visit(i, posterior) for each row that there is, on this thread.
  void solve(const std::optional<PoolRow>* rows, Index count,
             const std::function<void(Index, const RowPosterior&)>& visit) const;

  // Sets the residual, which so many fitted parameters left, and what it tells of the noise.
  Inspection inspect(const PoolRow& row, Index node, const Vector& residual, double fitted,
                     RowFit& found) const;
  // Magnitudes less their bias at this signal.
  Vector without_floor(const PoolRow& row, double level, const Array& signal) const;
  const Whitener& whiten() const { return whiten_; }
  const std::vector<PoolTable>& tables() const { return tables_; }

 private:
  struct Scratch;
  void each_score(const PoolTable& table, const Places& which, Scratch& scratch,
                  const std::function<void(Index)>& visit) const;
  std::vector<Places> place(const Places& which, Scratch& scratch) const;
  void conclude(const PoolRow& row, const Vector& white, Scratch& scratch) const;
  Level level_of(const PoolRow& row, double own, double samples) const;
  std::optional<Index> find_spike(const PoolRow& row, const Matrix& probe,
                                  const RowFit& found) const;
  void judge(const PoolRow& row, const Vector& white, RowPosterior& found) const;

  const PoolModel& model_;
  const PoolPrior& prior_;
  Whitener whiten_;
  Array sigma_;                     // that makes the floor of magnitudes, at a level of 1
  std::optional<PoolTable> whole_;  // all components as one Gaussian, with a view for each node
  std::vector<PoolTable> tables_;   // by node
  // By node and component: the mean state, and then its change with each z.
  std::vector<std::vector<Strips>> changes_;
  std::vector<std::vector<AddedComponent>> added_;  // by node and component
  std::vector<Matrix> whole_changes_;  // by node: of the signal, with each z of `whole_`
  std::vector<Matrix> probes_;  // by node: the directions in which any distribution would show
};

}  // namespace unlaplace::detail
