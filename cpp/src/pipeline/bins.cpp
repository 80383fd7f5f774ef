#include "pipeline/bins.hpp"

#include "bayes/distribution.hpp"
#include "pipeline/distribution.hpp"
#include "support/nnls.hpp"
#include "support/triangular.hpp"

namespace unlaplace::detail {
namespace {

constexpr double least_visibility = 0.05;
// Decays faster than this times the first sample that is kept were seen by skipped ones alone.
constexpr double seen_after_skip = 0.5;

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

// Decays get a grid of their own, since the user's bins may be too few or too narrow to fit good
// samples.
SignalPriors priors_for_noise(const Subspace& space, const Model& model, const Array& bins) {
  const Array& x = space.x();
  const bool decays = model.is_exponential();
  const Array times =
      decays ? log_grid(std::min(fastest_resolved(x) / 2, bins[0]), 100, 0.2) : bins;
  Matrix columns = model.coordinates(space.from_nodes(), space.nodes(), times);
  if (!decays) columns *= model.heights(times).inverse().matrix().asDiagonal();
  SignalPriors priors{SignalPrior(space, columns)};
  if (decays) {
    const Vector slow =
        (2 - 2 * x[std::min<Index>(3, x.size() - 1)] / times).min(0.0).max(-30.0).exp();
    priors.slow.emplace(space, columns * slow.asDiagonal());
  }
  const Array log_times = times.log();
  const double width = (log_times[times.size() - 1] - log_times[0] - std::log(100.0)) / 16;
  if (width > 1.5 && space.positions().size())
    priors.broad.emplace(space, columns * smooth_features(log_times, {width}));
  return priors;
}

// The height of the components that make up this signal. It is that of the one most like it,
// unless a fit needs far more of lower ones.
double typical_height(const Reduced& data, const Array& heights) {
  const Array norms = data.bins.colwise().norm().transpose().array() + 1e-300;
  const Array likeness = (data.bins.transpose() * data.y).array() / norms;
  Index best;
  (likeness * (data.visibility > 0.5 * data.visibility.maxCoeff()).cast<double>()).maxCoeff(&best);
  const Array spread = 3 * data.height / heights.max(heights[best]) * data.visibility.square();
  const Matrix scaled = data.bins * spread.matrix().asDiagonal();
  Matrix gram = scaled.transpose() * scaled;
  gram.diagonal().array() += 1 + 1e-10 * gram.diagonal().array();
  const double total =
      spread.matrix().dot(Nnls(heights.size()).solve(gram, scaled.transpose() * data.y));
  // A power of two, so that a kernel of height 1 gets the prior that the built-in ones have.
  return std::exp2(std::round(std::log2(std::min(heights[best], 1.2 * data.height / total))));
}

}  // namespace

BinSpace::BinSpace(const BinSetup& setup, std::vector<Index> places)
    : setup(setup),
      used(std::move(places)),
      subspace(view(setup.axis.x)(used), *setup.model),
      visibility(setup.model->visibility(subspace.x()[0], setup.times)),
      remaining(setup.model->remaining(setup.times / setup.axis.x[used.back()])),
      seen(seen_bins(
          setup.times, visibility,
          used[0] && setup.model->is_exponential() ? seen_after_skip * subspace.x()[0] : 0)),
      grid(setup.times(seen)),
      times(setup.times(seen)),
      nuisance(subspace.from_nodes() * setup.model->nuisance(subspace.nodes())),
      heights(setup.model->heights(times)),
      noise_priors(priors_for_noise(subspace, *setup.model, times)) {
  if (setup.method == Method::automatic) {
    times.conservativeResize(times.size() + grid.fine.size());
    times.tail(grid.fine.size()) = grid.fine.exp();
    priors = smooth_priors(grid);
  }
  components = setup.model->coordinates(subspace.from_nodes(), subspace.nodes(), times);
}

Vector BinSpace::spread(const Vector& seen_sizes) const {
  Vector sizes = Vector::Zero(setup.times.size());
  sizes(seen) = seen_sizes;
  return sizes;
}

Vector BinSpace::fit(const Vector& exact, const Vector& constants) const {
  const Array x = view(setup.axis.x);
  Vector signal(x.size());
  signal(used) = subspace.expand(components.leftCols(exact.size()) * exact);
  std::vector<Index> others;
  for (Index i = 0, next = 0; i < x.size(); ++i) {
    const bool is_used = next < Index(used.size()) && used[next] == i;
    next += is_used;
    if (!is_used) others.push_back(i);
    if (others.size() < 1024 && (i + 1 < x.size() || others.empty())) continue;
    signal(others) = setup.model->components(x(others), times.head(exact.size())) * exact;
    others.clear();
  }
  return constants.size() ? Vector(signal + setup.model->nuisance(x) * constants) : signal;
}

BinProblem::BinProblem(std::shared_ptr<const BinSpace> shared, Whitener whitener)
    : space(std::move(shared)),
      reduction(space->subspace, std::move(whitener)),
      response(reduction.respond(space->components)),
      nuisance_response(reduction.respond(space->nuisance).topRows(space->nuisance.cols())),
      quietest(reduction.whitener().sigma(space->subspace.x().size()).minCoeff()) {
  if (space->setup.method == Method::logtime)
    logtime.emplace(space->grid, response.bottomRows(reduction.rank()));
}

Reduced BinProblem::reduced(const Vector& y, double height, const NoiseChoice& noise) const {
  const Array& x = space->subspace.x();
  const Array visibility =
      space->visibility * ((x[0] - x[noise.first_steady]) / space->setup.times).max(-7.0).exp();
  const auto rows = response.middleRows(space->subspace.constants(), y.size());
  Reduced data{space->grid,
               y,
               rows.leftCols(space->seen.size()),
               rows.rightCols(space->grid.fine.size()),
               visibility(space->seen),
               height,
               noise.finest};
  if (space->heights.size()) {
    const double typical = typical_height(data, space->heights);
    data.height /= typical;
    data.visibility *= (typical / space->heights).min(1.0).sqrt();  // higher ones must be fewer
  }
  return data;
}

Vector BinProblem::constants(const Projection& data, const Vector& exact) const {
  const Index count = nuisance_response.rows();
  return nuisance_response.triangularView<Eigen::Upper>().solve(
      data.coordinates.head(count) - response.topLeftCorner(count, exact.size()) * exact);
}

double BinProblem::constant_error() const {
  const Index count = nuisance_response.rows();
  return count ? forward_substitute(nuisance_response, Vector::Unit(count, 0)).norm() : 0;
}

Array BinProblem::leverages(const std::vector<Index>& bins) const {
  const Subspace& subspace = space->subspace;
  const Matrix coordinates = space->setup.model->coordinates(
      subspace.from_nodes(), subspace.nodes(), space->setup.times(bins));
  return reduction.respond(coordinates).bottomRows(reduction.rank()).colwise().norm();
}

}  // namespace unlaplace::detail
