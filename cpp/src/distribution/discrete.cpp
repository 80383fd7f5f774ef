// From a result back to its signal, and on to the few components that would give the same.
#include "distribution/field.hpp"
#include "distribution/plan.hpp"
#include "forward/tabulated.hpp"
#include "infer/optimiser.hpp"
#include "support/nnls.hpp"

namespace unlaplace::detail {
namespace {

// In chi-squared: the distance from a result's signal that its own error explains.
constexpr double within_noise = 12;
constexpr Index most_lines = 100;

// A result's signal at the sorted axis, before any square.
struct Parts {
  Parts(const BinSetup& setup, const Distribution& result) : model(setup.model) {
    require(result.amplitude.size() == setup.tau.size(),
            "the result has other bins than this plan");
    const Array x = view(setup.axis.x);
    if (const auto& theta = model->parameter; theta && std::isfinite(result.*theta->value))
      model = linearise(setup, theta->from_user(result.*theta->value), setup.times,
                        view(result.amplitude));
    double constant;
    std::tie(scale, constant) = setup.model->unread(result);
    components = model->signal(x, setup.times, view(result.amplitude) / scale);
    const Matrix columns = model->columns(x);
    rest = constant * (model->has_constant ? Array(columns.col(0)) : Array(Array::Ones(x.size())));
    const double limit = setup.field->limit_of(setup, result, components);
    if (!(limit > 0)) return;
    // "logtime" weighs no limit, and has it as its last column.
    const Array shape = model->limit(x).size() ? model->limit(x) : Vector(columns.rightCols(1));
    // A fast component can stand for a limit that is an amplitude times a time.
    (setup.presumed.limit_time_power > 0 ? components : rest) += limit * shape;
  }

  std::shared_ptr<const Model> model;
  double scale;  // from the components' sizes to amplitudes
  Array components, rest;
};

// The lines' places are the parameters, and their sizes are solved for (Golub and Pereyra 1973).
class Lines : public DenseLeastSquares {
 public:
  Lines(const BinGrid& grid, const Matrix& fine, const Vector& target, const Array& places)
      : grid_(&grid), fine_(&fine), start_(places) {
    start(target, {Vector::Zero(places.size()), {}, {}, {}});
    minimise({40, 0.01, 1e-3 * best.cost});
  }

  // In ln tau.
  Array places(const Point& point) const {
    return (start_ + reach * point.z.array()).max(grid_->log_tau[0]).min(grid_->log_tau.maxCoeff());
  }
  double misfit() const { return best.residual.squaredNorm(); }

 private:
  static constexpr double reach = 10;  // so that the optimiser's prior is of no account

  Matrix columns(const Point& point, bool slopes) const {
    const Array at = places(point);
    Matrix all(fine_->rows(), at.size());
    for (Index k = 0; k < at.size(); ++k) {
      const BinGrid::Stencil stencil = grid_->locate(at[k]);
      all.col(k) = product(fine_->middleCols(stencil.first, 6),
                           Vector(slopes ? stencil.slopes : stencil.weights));
    }
    return all;
  }

  void respond(Point& point) override {
    const ClosestFit fit = closest_fit(columns(point, false), {}, y, Array::Ones(y.size()), 1e-15);
    point.signal = y - fit.residual;
    point.work = fit.amplitudes;
  }

  // Kaufman's form: what the sizes can follow of a move does not count.
  Matrix differentiate(const Point& point) override {
    const Array sizes = point.work.col(0),
                free = (places(point) == start_ + reach * point.z.array()).cast<double>();
    const Places active = finite_places((sizes > 0).select(sizes, NAN));
    Matrix all = scale_columns(columns(point, true), reach * sizes * free);
    if (active.empty()) return all.transpose();
    all = beside(pick(columns(point, false), places_between(0, y.size()), active), all);
    orthogonalise(all, Index(active.size()));
    return all.rightCols(sizes.size()).transpose();
  }

  const BinGrid* grid_;
  const Matrix* fine_;
  Array start_;
};

// With one more line: where the residual asks for it, beside the strongest, or with all respaced.
Lines grown(const BinGrid& grid, const Matrix& fine, const Vector& target, const Lines* fewer) {
  Values places = fewer ? to_std(fewer->places(fewer->best)) : Values();
  const Index count = Index(places.size());
  const Array norms = column_norms(fine) + 1e-300;
  Index wanted;
  (product(fine.transpose(), fewer ? fewer->best.residual : target).array() / norms)
      .maxCoeff(&wanted);
  std::vector<Values> starts{places};
  starts[0].push_back(grid.fine[wanted]);
  if (count) {
    Index nearest;
    (view(places).array() - grid.fine[wanted]).abs().minCoeff(&nearest);
    starts.push_back(places);
    starts[1].push_back(places[nearest] + 0.3);
    starts[1][nearest] -= 0.3;
    std::sort(places.begin(), places.end());
    Values& spaced = starts.emplace_back(1, places[0] - 0.3);
    for (Index k = 1; k < count; ++k)
      spaced.push_back(places[k] + (places[k - 1] - places[k]) * double(k) / double(count));
    spaced.push_back(places.back() + 0.3);
  }
  std::optional<Lines> best;
  for (const Values& start : starts) {
    Lines lines(grid, fine, target,
                view(start).array().max(grid.log_tau[0]).min(grid.log_tau.maxCoeff()));
    if (!best || lines.misfit() < best->misfit()) best = std::move(lines);
  }
  return *best;
}

}  // namespace

Values DistributionPlan::signal(const Distribution& result) const {
  const Parts parts(*setup_, result);
  const Array sorted =
      parts.rest + (parts.model->is_squared ? parts.components.square() : parts.components);
  Values values(sorted.size());
  for (Index i = 0; i < sorted.size(); ++i) values[setup_->axis.order[i]] = sorted[i];
  return values;
}

Discrete DistributionPlan::discrete(const Distribution& result, Index count,
                                    Executor& executor) const {
  const Axis& axis = setup_->axis;
  if (count < 0 || count > most_lines)
    throw std::invalid_argument(format("count must be at most %td, but is %td", most_lines, count));
  if (!(result.total > 0)) return {};
  require(Index(result.fit.size()) == axis.size() && result.sigma.size() == result.fit.size(),
          "the result has other samples than this plan");
  BinSetup setup = *setup_;
  setup.method = Method::automatic;  // for its fine grid
  const Parts parts(setup, result);
  // The fit holds a line between two bins exactly, where the amplitudes only share it out.
  const bool linear = !parts.model->is_squared && !setup.presumed.magnitudes;
  const Array wanted =
      linear ? Array(take(view(result.fit), axis.order) - parts.rest) : parts.components;
  Array sigma = take(view(result.sigma), axis.order);
  if (parts.model->is_squared) sigma /= 2 * wanted.max(0.5 * sigma.sqrt());
  sigma =
      sigma.max(linear ? 1e-7 * wanted.abs() : Array(0 * sigma + 3e-4 * wanted.abs().maxCoeff()))
          .max(1e-12 * wanted.abs().maxCoeff());
  Places used;
  for (Index i : setup.kept) {
    const Index given = axis.order[i];
    if ((i >= result.skipped || !setup.starts.empty()) && std::isfinite(result.signal[given]) &&
        (result.left_out.empty() || !result.left_out[given]))
      used.push_back(i);
  }
  sigma = take(sigma, used);
  const double level = median(sigma);
  const BinProblem problem(std::make_shared<BinSpace>(setup, used, parts.model),
                           Whitener({(sigma / level).square()}));
  const BinGrid& grid = problem.space->grid;
  // A result's offset leaves room for a slow tail, which would cost a line of its own. But a
  // series that tells a viscosity is used with the result's constant.
  const Index rows =
      linear && setup.presumed.window == 0 ? problem.reduction.rank() : problem.response.rows();
  const Matrix fine =
      problem.response.bottomRows(rows).middleCols(grid.log_tau.size(), grid.fine.size());
  const Vector target =
      problem.reduction.project(take(wanted, used) / level).coordinates.tail(rows);

  Lines lines = grown(grid, fine, target, nullptr);
  for (Index have = 1;
       have < (count ? count : most_lines) && (count || lines.misfit() > within_noise); ++have) {
    executor.check();
    Lines more = grown(grid, fine, target, &lines);
    if (!count && more.misfit() > std::min(0.98 * lines.misfit(), lines.misfit() - 1)) break;
    lines = std::move(more);
  }
  const Array tau = setup.model->convert(axis.unit * lines.places(lines.best).exp());
  Discrete found;
  for (Index k : sorting(to_std(tau))) {
    if (!count && !(lines.best.work(k, 0) > 0)) continue;
    found.tau.push_back(tau[k]);
    found.amplitude.push_back(level * parts.scale * lines.best.work(k, 0));
  }
  return found;
}

}  // namespace unlaplace::detail
