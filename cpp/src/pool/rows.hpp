// Takes rows to their posteriors under the pooled prior.
#pragma once

#include "pool/table.hpp"

namespace unlaplace::detail {

// The samples of a row that the prior can speak of.
struct PoolRow {
  // None if it has other samples or another kind of noise than the prior, or is all zero.
  static std::optional<PoolRow> of(const BinSetup& setup, const PoolPrior& prior,
                                   const Signal& signal);

  Vector values;
  std::optional<double> level;  // as stated
};

struct RowPosterior {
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
  Array fit;            // at every point of the axis, without any floor
  Array residual;       // whitened, at the samples that are used
  double noise;         // the standard deviation, over the shape that the prior gives it
  double own_level;     // by this row alone
  double chi2;          // of the residual, if the noise is known
  double significance;  // of the signal, in chi-squared
  bool explained;       // or else the row is rare
};

class PoolRows {
 public:
  // Both must outlive this.
  PoolRows(const PoolModel& model, const PoolPrior& prior, Executor& executor);

  // Calls visit(i, posterior) for each row that there is, on this thread.
  void solve(const std::optional<PoolRow>* rows, Index count,
             const std::function<void(Index, const RowPosterior&)>& visit) const;

  // The variance of each sample over the square of a posterior's `noise`, for this signal.
  Array shape(const Array& signal) const;
  const Whitener& whiten() const { return whiten_; }
  const std::vector<PoolTable>& tables() const { return tables_; }

 private:
  struct Scratch;
  void each_score(const PoolTable& table, const Places& which, Scratch& scratch,
                  const std::function<void(Index)>& visit) const;
  std::vector<Places> place(const Places& which, Scratch& scratch) const;
  void conclude(const PoolRow& row, const Vector& white, Scratch& scratch) const;
  void judge(const PoolRow& row, const Vector& white, RowPosterior& found) const;

  const PoolModel& model_;
  const PoolPrior& prior_;
  Whitener whiten_;
  std::optional<PoolTable> whole_;  // all components as one Gaussian, with a view for each node
  std::vector<PoolTable> tables_;   // by node
  // By node and component: the mean state, and then its change with each z.
  std::vector<std::vector<Strips>> changes_;
  std::vector<Matrix> probes_;  // by node: the directions in which any distribution would show
};

}  // namespace unlaplace::detail
