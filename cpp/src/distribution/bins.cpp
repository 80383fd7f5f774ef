#include "distribution/bins.hpp"

#include "distribution/field.hpp"
#include "support/nnls.hpp"
#include "support/tuning.hpp"

namespace unlaplace::detail {
namespace {

constexpr double least_visibility = 0.05;
// Decays faster than this times the first sample that is kept were seen by skipped ones alone.
constexpr double seen_after_skip = 0.5;
// In ln tau. A shorter one widens the band more, and the intervals of shares less.
TUNED(remainder_length, 0.3);
// At 0 a model's limit is not weighed, which shows what it costs where it is absent.
TUNED(weighs_limit, 1);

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

// The height of the components that make up this signal. It is that of the one most like it,
// unless a fit needs far more of lower ones.
double typical_height(const Reduced& data, const Array& heights) {
  const Array norms = column_norms(data.bins) + 1e-300;
  const Array likeness = product(data.bins.transpose(), data.y).array() / norms;
  Index best;
  (likeness * (data.visibility > 0.5 * data.visibility.maxCoeff()).cast<double>()).maxCoeff(&best);
  const Array spread = 3 * data.height / heights.max(heights[best]) * data.visibility.square();
  const Matrix scaled = scale_columns(data.bins, spread);
  Matrix gram = product(scaled.transpose(), scaled);
  gram.diagonal().array() += 1 + 1e-10 * gram.diagonal().array();
  const double total =
      spread.matrix().dot(Nnls(heights.size()).solve(gram, product(scaled.transpose(), data.y)));
  // A power of two, so that a kernel of height 1 gets the prior that the built-in ones have.
  return std::exp2(std::round(std::log2(std::min(heights[best], 1.2 * data.height / total))));
}

}  // namespace

BinSetup::BinSetup(Forward forward, const DistributionOptions& options)
    : Forward(std::move(forward)),
      method(options.method),
      skip(starts.empty() ? options.skip : options.skip.value_or(0)),
      log_tau(view(tau).array().log()),
      times(Forward::times()) {
  if (!field) field = std::make_shared<Field>();
  quantities = quantities_of(*this, method);
  const Places from = starts.empty() ? Places{0} : starts;
  for (Index i = 0; i < axis.size(); ++i) {
    if (side_of_window(options, axis.given(i))) continue;
    inside.push_back(i);
    const auto skips = [&](Index start) { return start <= i && i < start + skip.value_or(0); };
    if (std::none_of(from.begin(), from.end(), skips)) kept.push_back(i);
  }
}

void BinSetup::leave_out(Array& y) const {
  // The field does not see what follows the window, which it would take for dead channels.
  Array head = Array::Constant(inside.back() + 1, not_available);
  for (Index i : inside) head[i] = y[i];
  if (!starts.empty() && head.isFinite().any()) field->leave_out(head);
  y.setConstant(not_available);
  y.head(head.size()) = head;
}

Contents BinSetup::contents() const {
  const bool drawn = method == Method::automatic;
  Contents all{{}, Index(tau.size()), drawn * presumed.kept_draws, drawn, presumed.common_doubt};
  for (const Quantity& quantity : quantities) {
    if (quantity.value) all.numbers.push_back(quantity);
  }
  return all;
}

BinSpace::BinSpace(const BinSetup& setup, Places places, std::shared_ptr<const Model> other)
    : setup(setup),
      model(other ? std::move(other) : setup.model),
      used(std::move(places)),
      subspace(take(view(setup.axis.x), used), *model),
      visibility(model->visibility(subspace.x()[0], setup.times)),
      remaining(model->remaining(setup.axis.x[used.back()], setup.times)),
      seen(seen_bins(setup.times, visibility,
                     used[0] && model->is_exponential ? seen_after_skip * subspace.x()[0] : 0)),
      grid(take(setup.times, seen)),
      times(take(setup.times, seen)),
      columns(product(subspace.from_nodes(), model->columns(subspace.nodes()))),
      heights(model->heights(times)),
      noise_priors(priors_for_noise(subspace, *model, times)) {
  const Vector limit = weighs_limit > 0 ? model->limit(subspace.nodes()) : Vector();
  if (setup.method == Method::automatic) {
    hidden_time = setup.presumed.hidden_time * subspace.x()[0];
    Array all(times.size() + grid.fine.size() + 1);
    all << times, grid.fine.exp(), hidden_time > 0 ? hidden_time : times[0];
    times = all;
    priors = smooth_priors(grid, limit.size());
    const double range = grid.log_tau.maxCoeff() - grid.log_tau[0];
    remainder = smooth_features(grid.log_tau, {std::max(remainder_length, range / 40)});
  }
  components = model->coordinates(subspace.from_nodes(), subspace.nodes(), times);
  if (setup.method == Method::automatic && limit.size()) {
    limit_height = limit.maxCoeff();
    components.rightCols(1) = product(subspace.from_nodes(), limit);
  }
}

Vector BinSpace::spread(const Vector& seen_sizes) const {
  Vector sizes = Vector::Zero(setup.times.size());
  for (std::size_t j = 0; j < seen.size(); ++j) sizes[seen[j]] = seen_sizes[Index(j)];
  return sizes;
}

Vector BinSpace::fit(Vector exact, const Vector& coefficients) const {
  const Array x = view(setup.axis.x);
  const double limit = limit_height > 0 ? std::exchange(exact[exact.size() - 1], 0) : 0;
  const Vector known = subspace.expand(product(components.leftCols(exact.size()), exact));
  Vector signal(x.size());
  Places others;
  for (Index i = 0, next = 0; i < x.size(); ++i) {
    const bool is_used = next < Index(used.size()) && used[next] == i;
    is_used ? void(signal[i] = known[next++]) : others.push_back(i);
    if (others.size() < 1024 && (i + 1 < x.size() || others.empty())) continue;
    const Vector values =
        product(model->components(take(x, others), times.head(exact.size())), exact);
    for (; !others.empty(); others.pop_back())
      signal[others.back()] = values[Index(others.size()) - 1];
  }
  if (limit > 0) signal += limit * model->limit(x);
  return subspace.constants() ? Vector(signal + product(model->columns(x), coefficients)) : signal;
}

BinProblem::BinProblem(std::shared_ptr<const BinSpace> shared, Whitener whitener)
    : space(std::move(shared)),
      reduction(space->subspace, std::move(whitener)),
      response(reduction.respond(space->components)),
      column_inverse(
          back_substitute(reduction.respond(space->columns).topRows(space->columns.cols()),
                          Matrix::Identity(space->columns.cols(), space->columns.cols()))),
      quietest(reduction.whitener().sigma(space->subspace.x().size()).minCoeff()) {
  if (space->setup.method == Method::logtime)
    logtime.emplace(space->grid, response.bottomRows(reduction.rank()));
}

Array BinProblem::visibility(const NoiseChoice& noise, const Expectations& expected) const {
  const Array &x = space->subspace.x(), &times = space->setup.times;
  Index best;
  const double most = space->visibility.maxCoeff(&best);
  const Array seen =
      (times < times[best])
          .select((expected.unseen * space->visibility).min(most), space->visibility);
  return seen * ((x[0] - x[noise.first_steady]) / times).max(-7.0).exp();
}

Reduced BinProblem::reduced(const Vector& y, double height, const NoiseChoice& noise,
                            const Expectations& expected) const {
  const auto rows = response.middleRows(space->subspace.constants(), y.size());
  Reduced data{space->grid,
               y,
               rows.leftCols(space->seen.size()),
               rows.rightCols(space->grid.fine.size() + 1),
               take(visibility(noise, expected), space->seen),
               height,
               noise.finest,
               space->hidden_time > 0 && expected.hidden_part};
  data.narrow_peaks = space->setup.presumed.narrow_peaks;
  if (space->limit_height > 0) data.limit = data.height / space->limit_height;
  if (space->heights.size()) {
    const double typical = typical_height(data, space->heights);
    data.height /= typical;
    data.visibility *= (typical / space->heights).min(1.0).sqrt();  // higher ones must be fewer
  }
  if (std::isfinite(expected.slowest)) {
    data.taper = (-(data.grid.log_tau.exp() / expected.slowest).pow(6)).max(-14.0).exp();
    data.visibility *= data.taper.sqrt();
  }
  return data;
}

Restraints BinProblem::restraints(double level, const Expectations& expected) const {
  const Index count = column_inverse.rows();
  Restraints all{Matrix(0, count), Vector()};
  // The samples' own error in that coefficient adds to the variance of its prior.
  const auto add = [&](Index k, double centre, const auto& variance) {
    const double error = level * column_inverse.row(k).norm();
    const double weight = 1 / std::sqrt(variance(error) + square(error));
    all.weights = over(all.weights, weight * Vector::Unit(count, k).transpose());
    all.centres = over(all.centres, Vector::Constant(1, weight * centre));
  };
  if (std::isfinite(expected.constant_spread))
    add(0, expected.constant, [&](double) { return square(expected.constant_spread); });
  // A change d leaves an error of about d^2 / scale in the parameter.
  if (const double scale = space->model->theta_scale)
    add(count - 1, 0, [&](double error) { return 2 * scale * error; });
  return all;
}

void BinProblem::restrain(Reduced& data, const Vector& values, double level,
                          const Expectations& expected) const {
  const auto [weights, centres] = restraints(level, expected);
  if (centres.size() == 0) return;
  const Coefficients given = coefficients(values, level);
  const Matrix rows = level * product(weights, given.gain);
  data.y = over(data.y, product(weights, given.mean) - centres);
  data.bins = over(data.bins, rows.leftCols(data.bins.cols()));
  data.lines = over(data.lines, rows.rightCols(data.lines.cols()));
}

Coefficients BinProblem::coefficients(const Projection& data, double level) const {
  const Index count = column_inverse.rows();
  return {product(column_inverse, data.coordinates.head(count)),
          product(column_inverse, response.topRows(count)), level * column_inverse};
}

Array BinProblem::leverages(const std::vector<Index>& bins) const {
  const Subspace& subspace = space->subspace;
  const Matrix coordinates = space->model->coordinates(subspace.from_nodes(), subspace.nodes(),
                                                       take(space->setup.times, bins));
  return column_norms(reduction.respond(coordinates).bottomRows(reduction.rank()));
}

SharedBinProblem prepare(const BinSetup& setup, std::shared_ptr<const Model> model,
                         const Samples& samples) {
  return std::make_shared<BinProblem>(
      std::make_shared<BinSpace>(setup, samples.used, std::move(model)),
      Whitener(samples.noise(setup.axis)));
}

}  // namespace unlaplace::detail
