#include "pipeline/bins.hpp"

#include "bayes/distribution.hpp"
#include "pipeline/distribution.hpp"
#include "support/text.hpp"

namespace unlaplace::detail {
namespace {

constexpr double least_visibility = 0.05;
// Decays faster than this times the first sample that is kept were seen by skipped ones alone.
constexpr double seen_after_skip = 0.5;

// From the fastest decay that is resolved to three times the last time.
Values default_bins(const Axis& axis, Index skip, const Model& model) {
  const Array x = view(axis.x).tail(axis.size() - skip);
  const double resolved = fastest_resolved(x);
  // A first sample near zero sizes a faster decay too.
  const Values times = log_bins(std::clamp(1.6 * x[0], resolved / 2, resolved), 3);
  return to_std(model.convert(axis.unit * view(times)));
}

Values checked_bins(Values tau) {
  require_finite(tau, "tau");
  std::sort(tau.begin(), tau.end());
  if (tau.size() < 3)
    throw std::invalid_argument(format("tau must have at least 3 bins, but has %zu", tau.size()));
  if (!(tau[0] > 0)) throw std::invalid_argument(format("tau must be positive, but is %g", tau[0]));
  for (std::size_t j = 1; j < tau.size(); ++j)
    require(tau[j] > (1 + 1e-9) * tau[j - 1], "tau must not repeat a value");
  return tau;
}

std::optional<Index> checked_skip(std::optional<int> skip) {
  require(skip.value_or(0) >= 0, "skip must not be negative");
  return skip;
}

std::vector<Index> seen_bins(const Array& times, const Array& visibility, double fastest) {
  std::vector<Index> seen;
  for (Index j = 0; j < times.size(); ++j) {
    if (visibility[j] > least_visibility && times[j] > fastest) seen.push_back(j);
  }
  require(seen.size() > 1,
          "tau lies outside the range that the samples can see; are their units the same?");
  if (times[0] > times[1]) std::reverse(seen.begin(), seen.end());
  return seen;
}

// On a grid of their own, since the user's bins may be too few or too narrow to fit good samples.
SignalPriors priors_for_noise(const Subspace& space, const Model& model, double fastest_bin) {
  const Array& x = space.x();
  const double resolved = fastest_resolved(x);
  const Array times = log_grid(std::min(resolved / 2, fastest_bin), 100, 0.2);
  const Matrix columns = space.from_nodes() * model.components(space.nodes(), times);
  const Vector slow =
      (2 - 2 * x[std::min<Index>(3, x.size() - 1)] / times).min(0.0).max(-30.0).exp();
  SignalPriors priors{SignalPrior(space, columns), SignalPrior(space, columns * slow.asDiagonal())};
  const Array log_times = times.log();
  if (const double width = -log_times[0] / 16; width > 1.5)
    priors.broad.emplace(space, columns * smooth_features(log_times, width));
  return priors;
}

}  // namespace

Values log_bins(double low, double high) {
  const Index count = std::clamp<Index>(std::lround(25 * std::log10(high / low)), 100, 400);
  return to_std(low * Array::LinSpaced(count, 0, std::log(high / low)).exp());
}

BinSetup::BinSetup(const Values& time, const Values& bins, const DistributionOptions& options)
    : method(options.method),
      skip(checked_skip(options.skip)),
      model(make_model(options.kernel, options.offset)),
      axis(time, "time", skip.value_or(0)),
      tau(checked_bins(bins.empty() ? default_bins(axis, skip.value_or(0), *model) : bins)),
      log_tau(view(tau).array().log()),
      times(to_bits(model->convert(view(tau)) / axis.unit, fine_bits)) {}

BinSpace::BinSpace(const BinSetup& setup, std::vector<Index> places)
    : setup(setup),
      used(std::move(places)),
      subspace(view(setup.axis.x)(used), *setup.model),
      visibility(setup.model->visibility(subspace.x()[0], setup.times)),
      remaining(setup.model->remaining(setup.times)),
      seen(seen_bins(setup.times, visibility, used[0] ? seen_after_skip * subspace.x()[0] : 0)),
      grid(setup.times(seen)),
      times(setup.times(seen)),
      constant(subspace.from_nodes().rowwise().sum()),
      noise_priors(priors_for_noise(subspace, *setup.model, times[0])) {
  if (setup.method == Method::automatic) {
    times.conservativeResize(times.size() + grid.fine.size());
    times.tail(grid.fine.size()) = grid.fine.exp();
    priors = smooth_priors(grid);
  }
  components = subspace.from_nodes() * setup.model->components(subspace.nodes(), times);
}

Vector BinSpace::spread(const Vector& seen_sizes) const {
  Vector sizes = Vector::Zero(setup.times.size());
  sizes(seen) = seen_sizes;
  return sizes;
}

Vector BinSpace::fit(const Vector& exact, double level) const {
  Vector signal(setup.axis.size());
  signal(used) = subspace.expand(components.leftCols(exact.size()) * exact);
  for (Index i = 0, next = 0; i < signal.size(); ++i) {
    if (next < Index(used.size()) && used[next] == i) {
      ++next;
    } else {
      signal[i] =
          setup.model->components(Array::Constant(1, setup.axis.x[i]), times.head(exact.size()))
              .row(0)
              .dot(exact);
    }
  }
  return signal.array() + level;
}

BinProblem::BinProblem(std::shared_ptr<const BinSpace> shared, Whitener whitener)
    : space(std::move(shared)),
      reduction(space->subspace, std::move(whitener)),
      response(reduction.respond(space->components)),
      constant_response(reduction.respond(space->constant)(0, 0)),
      quietest(reduction.whitener().sigma(space->subspace.x().size()).minCoeff()) {
  if (space->setup.method == Method::logtime)
    logtime.emplace(space->grid, response.bottomRows(reduction.rank()));
}

Reduced BinProblem::reduced(const Vector& y, double height, const NoiseChoice& noise) const {
  const Array& x = space->subspace.x();
  const Array visibility =
      space->visibility * ((x[0] - x[noise.first_steady]) / space->setup.times).max(-7.0).exp();
  const auto rows = response.middleRows(space->subspace.constants(), y.size());
  return {space->grid,
          y,
          rows.leftCols(space->seen.size()),
          rows.rightCols(space->grid.fine.size()),
          visibility(space->seen),
          height,
          noise.finest};
}

double BinProblem::constant(const Projection& data, const Vector& exact) const {
  if (!space->subspace.constants()) return 0;
  return (data.coordinates[0] - response.row(0).head(exact.size()).dot(exact)) / constant_response;
}

double BinProblem::constant_error() const {
  return space->subspace.constants() ? 1 / std::abs(constant_response) : 0;
}

double BinProblem::leverage(Index bin) const {
  const Subspace& subspace = space->subspace;
  const Matrix at_nodes =
      space->setup.model->components(subspace.nodes(), space->setup.times.segment(bin, 1));
  return reduction.respond(subspace.from_nodes() * at_nodes).bottomRows(reduction.rank()).norm();
}

}  // namespace unlaplace::detail
