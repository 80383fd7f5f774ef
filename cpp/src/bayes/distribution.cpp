#include <algorithm>

#include "bayes/bayes.hpp"
#include "bayes/chance.hpp"
#include "bayes/search.hpp"
#include "bayes/smooth.hpp"

namespace unlaplace::detail {

namespace {

// The smooth candidates: correlation lengths in ln tau, and standard deviations of the field.
constexpr double smooth_widths[] = {0.4, 0.8, 1.6}, spreads[] = {2, 5};
constexpr double smooth_log_prior = -3;
constexpr SearchLimits peak_limits{6, 2, 2};
constexpr int pairs = 64;  // of opposite draws
// Evidence is overconfident when no candidate is the truth. So for the band it counts with this
// power, and the smooth candidates, which presume least, get a lift.
constexpr double draw_tempering = 0.6, smooth_lift = 2;

}  // namespace

struct DistributionAuto::Axes {
  Axes(const DataSpace& space, const std::vector<double>& tau, const std::vector<double>& sight,
       double constant)
      : bins(space, tau, sight, constant) {
    for (double width : smooth_widths) features.push_back(smooth_features(bins, width));
  }

  Bins bins;
  std::vector<Matrix> features;
};

DistributionAuto::DistributionAuto(const DataSpace& space, const std::vector<double>& tau,
                                   const std::vector<double>& sight, double constant) {
  require(sight.size() == tau.size(), "sight does not fit tau");
  require(Index(space.nodes.size()) == space.basis.cols, "the basis does not fit the nodes");
  require(
      tau.size() > 1 && tau[0] > 0 && std::is_sorted(tau.begin(), tau.end(), std::less_equal<>()),
      "tau must be positive and increasing");
  axes_ = std::make_unique<Axes>(space, tau, sight, constant);
}

DistributionAuto::~DistributionAuto() = default;

DistributionPosterior DistributionAuto::solve(const std::vector<double>& coordinates, double height,
                                              Team& team) const {
  const Bins& bins = axes_->bins;
  const Vector y = view(coordinates);
  require(y.size() > 0 && y.size() <= bins.basis.rows() && y.allFinite(),
          "the data do not fit the basis");

  const Peaks peaks(bins, 0.7 * height);
  const std::vector<Model> models = search_models(peaks, y, peak_limits, team);
  std::vector<double> evidence;
  for (const Model& model : models) evidence.push_back(model.log_evidence);

  std::vector<SmoothFit> smooth;
  smooth.reserve(std::size(spreads) * axes_->features.size());
  for (const Matrix& features : axes_->features) {
    for (double spread : spreads) {
      team.check();
      smooth.emplace_back(bins, features, spread, height, y,
                          spread == spreads[0] ? nullptr : &smooth.back());
      evidence.push_back(smooth.back().log_evidence() + smooth_log_prior);
    }
  }

  const Array weights = weights_from(view(evidence).array());
  Array band_evidence = view(evidence);
  band_evidence.tail(smooth.size()) += smooth_lift;
  const auto counts = share_out(weights_from(draw_tempering * band_evidence), pairs);
  DistributionPosterior result;
  result.amplitudes.resize(2 * pairs * bins.log_tau.size());
  result.snapped.resize(result.amplitudes.size());
  result.curves.resize(2 * pairs * bins.nodes.size());
  Eigen::Map<Matrix> amplitudes(result.amplitudes.data(), bins.log_tau.size(), 2 * pairs);
  Eigen::Map<Matrix> snapped(result.snapped.data(), bins.log_tau.size(), 2 * pairs);
  Eigen::Map<Matrix> curves(result.curves.data(), bins.nodes.size(), 2 * pairs);
  Chance chance;
  Vector noise;
  for (std::size_t i = 0, column = 0; i < evidence.size(); ++i) {
    const Model* model = i < models.size() ? &models[i] : nullptr;
    const SmoothFit* fit = model ? nullptr : &smooth[i - models.size()];
    const FitQuality quality =
        model ? FitQuality{model->squared_residual, model->parameters} : fit->quality();
    result.quality.squared_residual += weights[i] * quality.squared_residual;
    result.quality.parameters += weights[i] * quality.parameters;
    for (int draw = 0; draw < 2 * counts[i]; ++draw, ++column) {
      team.check();
      result.weights.push_back(weights[i] / (2 * counts[i]));
      // Opposite pairs cancel most of the sampling error in the mean.
      noise =
          draw % 2 ? Vector(-noise) : chance.normal(model ? draw_size(*model) : fit->draw_size());
      if (model) {
        peaks.render(draw_model(peaks, y, *model, noise), amplitudes.col(column),
                     snapped.col(column), curves.col(column));
      } else {
        snapped.col(column) = amplitudes.col(column) = fit->draw(noise);
        curves.col(column) = bins.at_nodes * amplitudes.col(column);
      }
    }
  }
  return result;
}

}  // namespace unlaplace::detail
