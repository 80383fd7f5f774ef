#include <algorithm>

#include "bayes/bayes.hpp"
#include "bayes/chance.hpp"
#include "bayes/priors.hpp"
#include "bayes/search.hpp"
#include "bayes/shapes.hpp"

namespace unlaplace::detail {
namespace {

constexpr double family_log_prior = 1;
constexpr SearchLimits search_limits{3, 2, 4};
// Evidence is overconfident when no candidate is the truth, so it counts with these powers.
constexpr double mean_tempering = 0.8, band_tempering = 0.5;

// A candidate's posterior at the output times.
struct Candidate {
  double weight, band_weight;
  Array mean, deviation;
  Vector curve;
  FitQuality quality;
};

// The point below which the mixture holds `probability`, at output j, by guarded Newton steps.
double mixture_quantile(const std::vector<Candidate>& candidates, Index j, double extra_variance,
                        double probability) {
  const auto deviation = [&](const Candidate& c) {
    return std::sqrt(square(c.deviation[j]) + extra_variance) + 1e-100;
  };
  const double z = probability < 0.5 ? -1.96 : 1.96;
  double low = INFINITY, high = -INFINITY, x = 0;
  for (const Candidate& c : candidates) {
    const double own = c.mean[j] + z * deviation(c);
    low = std::min(low, own), high = std::max(high, own), x += c.band_weight * own;
  }
  for (int i = 0; i < 40 && high > low; ++i) {
    double excess = -probability, density = 0;
    for (const Candidate& c : candidates) {
      const double width = deviation(c), u = std::clamp((x - c.mean[j]) / width, -9.0, 9.0);
      excess += c.band_weight * 0.5 * std::erfc(-u / std::sqrt(2.0));
      density += c.band_weight * std::exp(-0.5 * u * u) / (width * std::sqrt(2 * pi));
    }
    (excess < 0 ? low : high) = x;
    const double next = x - excess / density;
    x = next > low && next < high ? next : 0.5 * (low + high);
    if (std::abs(excess) < 1e-5 && x == next) break;
  }
  return x;
}

}  // namespace

struct SignedAuto::Axes {
  Axes(const DataSpace& space, double lowest, const std::vector<double>& times, bool nonneg)
      : nodes(view(space.nodes)),
        basis(view(space.basis)),
        lowest(lowest),
        nonneg(nonneg),
        t(view(times)),
        log_t(t.max(1e-300).log()),
        coarse(0.03, 30 / lowest, 0.14, nodes, basis),
        fine(0.002, 40 / lowest, 0.1, nodes, basis) {
    const Matrix positive =
        basis * (nodes > 0).cast<double>().matrix().asDiagonal() * coarse.at_nodes;
    sight = positive.colwise().norm().transpose() / coarse.step;
    sight[0] = sight[1];  // these two also stand for what lies below the grid
    sight[TimeGrid::anchor] = sight[TimeGrid::anchor - 1];
  }

  // The time and size of f where the data see it, as the Gaussian priors have it.
  std::pair<double, double> scales(const FamilyPosterior& family) const {
    Array size = Array::Zero(sight.size());
    for (const auto& member : family.members) size += member.weight * member.mean;
    size = size.abs() + 1e-100;
    const Array seen = size * sight / (size * sight).sum();
    return {std::exp((seen * coarse.log_t).sum()), 2 * (seen * size).sum() + 1 / sight.maxCoeff()};
  }

  // The variance left to a late bump of this height, which the samples may be blind to. The
  // candidates all assume that f goes on as it began, so the band has to add it.
  Array blind_variance(double height) const {
    Index clearest;
    sight.maxCoeff(&clearest);
    Array variance = (1 / square(height) + sight.square()).inverse();
    variance.head(clearest).setConstant(variance[clearest]);
    return coarse.interpolate(variance.log(), log_t).exp();
  }

  Candidate summarise(const Shapes& shapes, const Vector& y, const Model& model, double weight,
                      Team& team) const {
    const int draws = 2 * int(6 + 18 * weight);
    Chance chance;
    const Array centre = shapes.values(model, t);
    Array sum = Array::Zero(t.size()), squares = sum;
    Vector curve = Vector::Zero(nodes.size()), noise;
    for (int i = 0; i < draws; ++i) {
      team.check();
      noise = i % 2 ? Vector(-noise) : chance.normal(draw_size(model));
      const Model draw = draw_model(shapes, y, model, noise);
      const Array offset = shapes.values(draw, t) - centre;
      sum += offset, squares += offset.square(), curve += shapes.curve(draw);
    }
    return {weight,
            weight,
            centre + sum / draws,
            (squares / draws).sqrt(),
            curve / draws,
            {model.squared_residual, model.parameters}};
  }

  Array nodes;
  RowMatrix basis;
  double lowest;
  bool nonneg;
  Array t, log_t;
  TimeGrid coarse, fine;
  Array sight;  // how strongly the samples at s > 0 see f, per unit of ln t
};

SignedAuto::SignedAuto(const DataSpace& space, double lowest, std::vector<double> t, bool nonneg) {
  require(Index(space.nodes.size()) == space.basis.cols, "the basis does not fit the nodes");
  require(lowest > 0 && lowest <= 1, "the lowest point must lie in (0, 1]");
  axes_ = std::make_unique<Axes>(space, lowest, t, nonneg);
}

SignedAuto::~SignedAuto() = default;

SignedPosterior SignedAuto::solve(const std::vector<double>& coordinates, Team& team) const {
  const Axes& axes = *axes_;
  const Vector y = view(coordinates);
  require(y.size() > 0 && y.size() <= axes.basis.rows() && y.allFinite(),
          "the data do not fit the basis");

  const FamilyPosterior family = weigh_priors(axes.coarse, y, axes.lowest, axes.nonneg, team);
  const auto [time_scale, height] = axes.scales(family);
  const Shapes shapes(axes.nodes, axes.basis, axes.fine, y.size(), time_scale, height);
  const std::vector<Model> models = search_models(shapes, y, search_limits, team);

  Array evidence(models.size() + 1);
  evidence[models.size()] = family.log_evidence + family_log_prior;
  for (std::size_t i = 0; i < models.size(); ++i) {
    evidence[i] = models[i].log_evidence;
    if (axes.nonneg) {
      const Array f = shapes.values(models[i], axes.fine.t);
      if (f.minCoeff() < -0.01 * f.maxCoeff()) evidence[i] = -1e300;
    }
  }
  const Array weights = weights_from(mean_tempering * evidence);
  const Array band_weights = weights_from(band_tempering * evidence);

  std::vector<Candidate> candidates;
  for (const GaussianPosterior& member : family.members) {
    candidates.push_back({member.weight * weights[models.size()],
                          member.weight * band_weights[models.size()],
                          axes.coarse.evaluate(member.mean, axes.log_t),
                          axes.coarse.interpolate(member.deviation, axes.log_t).abs(),
                          axes.coarse.at_nodes * member.mean.matrix(), member.quality});
  }
  for (std::size_t i = 0; i < models.size(); ++i) {
    if (std::max(weights[i], band_weights[i]) < 0.005) continue;
    candidates.push_back(axes.summarise(shapes, y, models[i], weights[i], team));
    candidates.back().band_weight = band_weights[i];
  }

  double total = 0, band_total = 0;
  for (const Candidate& c : candidates) total += c.weight, band_total += c.band_weight;
  Array mean = Array::Zero(axes.t.size());
  Vector curve = Vector::Zero(axes.nodes.size());
  FitQuality quality;
  for (Candidate& c : candidates) {
    c.weight /= total, c.band_weight /= band_total;
    mean += c.weight * c.mean, curve += c.weight * c.curve;
    quality.squared_residual += c.weight * c.quality.squared_residual;
    quality.parameters += c.weight * c.quality.parameters;
  }

  const auto faint = [](const Candidate& c) { return c.band_weight < 1e-4; };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), faint), candidates.end());
  const Array blind = axes.blind_variance(height / 2);
  Array lower(mean.size()), upper(mean.size());
  for (Index j = 0; j < mean.size(); ++j) {
    if (j % 256 == 0) team.check();
    lower[j] = std::min(mean[j], mixture_quantile(candidates, j, blind[j], 0.025));
    upper[j] = std::max(mean[j], mixture_quantile(candidates, j, blind[j], 0.975));
  }
  if (axes.nonneg) mean = mean.max(0.0), lower = lower.max(0.0), upper = upper.max(0.0);
  return {to_std(mean), to_std(lower), to_std(upper), to_std(curve), quality};
}

}  // namespace unlaplace::detail
