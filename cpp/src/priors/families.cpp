#include "priors/gaussian.hpp"

#include "support/dense.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

Process warped_process(const TimeGrid& grid, double lowest, const Vector& z) {
  enum { duration, tail, start, clock, width, order };
  const double range = -std::log(lowest);
  const double time = std::exp(0.5 * range + 0.3 + (0.25 * range + 0.6) * z[duration]);
  const Array x = grid.t / time;

  // The envelope starts like t^gamma, and ends anywhere from a power law to a Gaussian.
  // A gamma near 0 would be 0 to the data, yet spoil f(0), so there is a gap around it.
  double gamma = 0;
  if (z[start] < -1.5) gamma = std::max(0.8 * (z[start] + 1.5) - 0.3, -0.9);
  if (z[start] > 0.3) gamma = 0.3 + 1.2 * std::pow(z[start] - 0.3, 1.5);
  const double power = std::exp(2 + 1.5 * std::min(z[tail], 3.0));
  const double steepness = 1 + std::clamp(z[tail] - 0.7, 0.0, 1.0);
  Array envelope =
      (gamma * (x / (1 + x)).log() - power * (1 + (steepness * x.log()).exp() / power).log())
          .max(-200.0)
          .exp();
  Index size = x.size();
  while (size > 4 && envelope[size - 1] < 1e-10 * envelope.maxCoeff()) --size;
  envelope.conservativeResize(size);

  // The clock runs like t before `turn`, and like ln t after it.
  const double turn = std::exp(0.3 + 2 * z[clock]);
  const Array ticks = (1 + turn) * (x.head(size) / turn).log1p() / std::exp(0.1 + 0.9 * z[width]);
  Matrix correlation(size, size);
  Array lags(size);
  for (Index j = 0; j < size; ++j) {
    auto lag = lags.head(size - j);
    lag = (ticks.tail(size - j) - ticks[j]).min(30.0);
    auto column = correlation.col(j).tail(size - j).array();
    // From rough to analytic: Matern's 1/2, 3/2 and 5/2, the hyperbolic secant, and Gauss's.
    if (z[order] < -1) {
      column = (-0.5 * lag).exp();
    } else if (z[order] < -0.5) {
      column = (1 + 1.7 * lag) * (-1.7 * lag).exp();
    } else if (z[order] < 0) {
      column = (1 + 2.25 * lag + 1.6875 * lag.square()) * (-2.25 * lag).exp();
    } else if (z[order] < 0.7) {
      column = (-lag).exp();
      column = 2 * column / (1 + column.square());
    } else {
      column = (-0.5 * lag.square().min(200.0)).exp();
    }
  }
  correlation.triangularView<Eigen::StrictlyUpper>() = correlation.transpose();
  return {std::move(envelope), std::move(correlation)};
}

// The variance of the decays at each rate rises as a power of it, and is then cut off.
Process sum_of_decays(const TimeGrid& grid, double lowest, const Vector& z) {
  enum { fastest, rise, slowest, cut };
  const double sharpness = std::exp(0.7 + 0.5 * std::clamp(z[cut], -1.5, 1.5));
  const double range = -std::log(lowest);
  const double top = std::exp(std::min(0.3 - 0.2 * range + 0.2 * (range + 1) * z[fastest], 2.0));
  const double power = std::exp(0.1 + 0.6 * std::clamp(z[rise], -3.0, 3.0));
  const double least = std::exp(std::min(-3.5 + 1.5 * z[slowest], 0.0));
  const Array ratio = log_grid(std::clamp(least / 4, 1e-4, 0.1), std::pow(20, 1 / sharpness), 0.2);
  const Array sizes =
      (0.5 * (power * ratio.log() - (sharpness * ratio.log()).exp() - least / ratio))
          .max(-100.0)
          .exp();
  const Index size = std::max<Index>((grid.t * top * ratio[0] < 20).count(), 4);
  Matrix decays = (-top * product(grid.t.head(size), ratio.transpose()).array()).max(-100.0).exp();
  decays = scale_columns(std::move(decays), sizes);
  const Array envelope = decays.rowwise().norm();
  decays = scale_rows(std::move(decays), envelope.inverse());
  return {envelope, product(decays, decays.transpose())};
}

}  // namespace

const Family warped_processes{warped_process, 6, 6, 45, candidate("family_warped", 1)};
const Family sums_of_decays{sum_of_decays, 4, 3, 18, candidate("family_decays", 2)};

}  // namespace unlaplace::detail
