// The harmonic method: from real-axis samples of a Laplace transform g to the function f.
#pragma once

#include <cstdint>
#include <tuple>
#include <unlaplace/progress.hpp>
#include <vector>

namespace unlaplace {

// [c, x_max] x [0, y_max] in nx by ny intervals. A field on it is row-major, with ny + 1 rows
// of nx + 1 values. x and y have the unit of s. The defaults are the paper's grid.
//
// Each call below throws std::invalid_argument for a grid with nx < 4, ny < 2 or no area,
// for a vector of another length than it says or with a value that is not finite, and for a
// negative number of workers.
struct Grid {
  double c = 0.0;
  double x_max = 7.0;
  double y_max = 4.0;
  int nx = 28;
  int ny = 160;
};

// `paper` is the literal system. `consistent` weights it so that refining the grid leaves the
// continuous functional unchanged. They agree at ny = 160.
enum class Scaling { consistent, paper };

struct Options {
  Scaling scaling = Scaling::consistent;
  int workers = 0;  // threads; 0 means one for each core
  // It must outlive the call. It is a pointer so that these options can be a constant expression.
  const Progress* progress = nullptr;

  // A structured binding takes the first two members.
  template <std::size_t place>
  constexpr auto& get() {
    return std::get<place>(std::tie(scaling, workers));
  }
  template <std::size_t place>
  constexpr const auto& get() const {
    return std::get<place>(std::tie(scaling, workers));
  }
};

// Morozov's rule: the largest beta0 q^k whose residual is at most tau * noise * sqrt(nx + 1).
// Where the scheme's own error exceeds the noise, it takes the noise's place.
struct Morozov {
  double tau = 1.01;
  double q = 0.98;
  double beta0 = 10.0;
};

// A square matrix in compressed sparse rows.
struct SparseMatrix {
  std::vector<std::int64_t> row_starts;
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

struct Solution {
  Grid grid;
  std::vector<double> u;  // Re g(x + iy) on the grid
  double beta = 0.0;
  double residual = 0.0;  // |AU - B|
  int iterations = 0;
  // False if no stable beta meets Morozov's bound. The solution is then the one that fits the
  // noise actually found in the samples.
  bool bound_met = true;
};

// The block matrix A, with a row and a column for each value of a field.
UNLAPLACE_API SparseMatrix assemble(const Grid& grid, Scaling scaling = Scaling::consistent);

// C_beta u: convolution with the Cauchy kernel of width beta, with reflected edges. `u` is a field,
// and beta has the unit of s. It also throws if beta is negative.
UNLAPLACE_API std::vector<double> mollify(const std::vector<double>& u, const Grid& grid,
                                          double beta, int workers = 0);

// Minimises |AU - B|^2 + |(I - C_beta) U|^2 for the nx + 1 samples g, at even steps from c to
// x_max. It also throws unless beta is positive, and throws std::runtime_error if it is too small
// to solve.
UNLAPLACE_API Solution solve(const std::vector<double>& g, const Grid& grid, double beta,
                             const Options& options = {});

// The same, with beta from Morozov's rule. `noise` is the standard deviation of one sample, in the
// unit of g. It also throws if that is negative, or unless tau and beta0 are positive and 0 < q
// < 1.
UNLAPLACE_API Solution solve_morozov(const std::vector<double>& g, const Grid& grid, double noise,
                                     const Morozov& rule = {}, const Options& options = {});

// exp(-ct) f(t) at each t, which has the unit of 1 / s. Times in even steps go by FFT, and are far
// faster. The values repeat beyond t = pi ny / y_max. It also throws if a time is negative.
UNLAPLACE_API std::vector<double> recover(const Solution& solution, const std::vector<double>& t);

}  // namespace unlaplace

template <>
struct std::tuple_size<unlaplace::Options> : std::integral_constant<std::size_t, 2> {};
template <std::size_t place>
struct std::tuple_element<place, unlaplace::Options>
    : std::tuple_element<place, std::tuple<unlaplace::Scaling, int>> {};
