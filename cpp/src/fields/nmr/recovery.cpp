// Recoveries after an inversion or a saturation, and diffusion.
#include "distribution/field.hpp"
#include "fields/factory.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// Of the plateau: the least by which an inversion is presumed to have changed the signal.
CORRECTION(least_inversion, 1.5, 0);

constexpr Code signs_restored{
    "signs_restored",
    "the samples look like magnitudes, so the signs of the first %.0f were restored",
    Subject::samples};

// total - change * E: the plateau is the free constant, and the factor is change / total. That is
// linear in the two, so the factor needs no theta.
struct InversionRecovery : Model {
  explicit InversionRecovery(bool offset) : Model("inversion", offset) {
    has_constant = rises = true;
    total_is_constant = !offset;
  }
  Matrix components(const Array& x, const Array& times) const override { return -decays(x, times); }

  Reading read(double change, double constant) const override {
    // An offset and an imperfect inversion cannot be told apart, so an offset presumes a factor
    // of 2.
    const double total = offset ? change / 2 : std::max(constant, 0.0);
    return {total > 0 && change > 0 ? total / change : 0, offset ? constant - total : 0};
  }

  std::pair<double, double> unread(const Distribution& result) const override {
    const bool known = result.total > 0 && result.inversion_factor > 0;
    return {known ? 1 / result.inversion_factor : 1, result.offset + result.total};
  }
};

struct SaturationRecovery : Model {
  explicit SaturationRecovery(bool offset) : Model("saturation", offset) { rises = true; }
  Matrix components(const Array& x, const Array& times) const override {
    return 1 - decays(x, times).array();
  }
};

// If the samples are the magnitudes of a signal that rises through zero, makes the first ones
// negative, and returns how many. The crossing is put where the model then fits best.
Index restore_signs(const BinProblem& problem, Samples& samples) {
  constexpr double least_gain = 2;  // in the squared residual, which noise alone does not give
  Vector& values = samples.values;
  Index lowest;
  if (values.minCoeff(&lowest) < 0 || lowest == 0 || values[lowest] > 0.7 * values[0]) return 0;

  const Index rank = problem.reduction.rank();
  const Matrix kernel = problem.response.bottomLeftCorner(rank, problem.space->seen.size());
  const Matrix gram = product(kernel.transpose(), kernel);
  Nnls nnls(kernel.cols());
  const auto misfit = [&](Index count) {
    Vector trial = values;
    trial.head(count) *= -1;
    const Projection data = problem.reduction.project(trial);
    const Vector y = data.coordinates.tail(rank);
    return (y - product(kernel, nnls.solve(gram, product(kernel.transpose(), y)))).squaredNorm() +
           data.leftover;
  };
  Index best = 0;
  double least = misfit(0) / least_gain;
  for (Index count = std::max<Index>(lowest - 2, 1); count < std::min(lowest + 4, values.size());
       ++count) {
    if (const double found = misfit(count); found < least)
      std::tie(best, least) = std::pair(count, found);
  }
  values.head(best) *= -1;
  return best;
}

struct Inversions : Field {
  BinEstimate estimate(const Task& task) const override {
    const Axis& axis = task.setup.axis;
    const Index flipped = restore_signs(*task.recent.get(task.samples), task.samples);
    BinEstimate found = Field::estimate(task);
    if (flipped == 0) return found;
    found.restored.assign(task.signal.values, task.signal.values + axis.size());
    for (Index i = 0; i <= task.samples.used[flipped - 1]; ++i) found.restored[axis.order[i]] *= -1;
    found.report.note({Finding(signs_restored, double(flipped))});
    return found;
  }

  // A recovery that is sampled late shows only the end of its change.
  Expectations expect(const SharedBinProblem& stated, const Samples& samples,
                      const NoiseChoice&) const override {
    constexpr double most_unseen = 20;
    const double plateau = samples.values.maxCoeff(), range = plateau - samples.values.minCoeff();
    const Array& x = stated->space->subspace.x();
    // No bin that the samples see can have lost more by the first of them.
    const double possible = std::min(std::exp(x[0] / stated->space->times[0]), most_unseen);
    Expectations expected;
    if (!stated->space->model->offset && range > 0)
      expected.unseen = to_bits(std::clamp(least_inversion * plateau / range, 1.0, possible), 6);
    return expected;
  }

  Quantities quantities(const Forward&, Method) const override {
    const auto factor = [](const States& all) {
      return (all.scales > 0).select(1 / all.scales, NAN).eval();
    };
    return {{REPORTED(inversion_factor), factor, {0, INFINITY}, 0, false}};
  }
};

}  // namespace

Forward inversion_forward(const Request& request) {
  Forward forward =
      exponential_forward(request, std::make_shared<InversionRecovery>(request.options.offset));
  forward.field = std::make_shared<Inversions>();
  return forward;
}

Forward saturation_forward(const Request& request) {
  return exponential_forward(request, std::make_shared<SaturationRecovery>(request.options.offset));
}

// A decay whose bins are rates.
Forward diffusion_forward(const Request& request) {
  const auto model = std::make_shared<Model>("diffusion", request.options.offset);
  model->has_rates = true;
  Forward forward = exponential_forward(request, model);
  forward.presumed.spectrum = "diffusion coefficients";
  return forward;
}

}  // namespace unlaplace::detail
