#include "pool/table.hpp"

namespace unlaplace::detail {
namespace {

// Of photons. With fewer, the likelihood at the mean is Poisson's own. With more, the Gaussian one
// agrees better with the term for the spread, which is Gaussian either way.
constexpr double many_photons = 3000;
// Twelve sums, three packs of directions and one sample fill the sixteen registers of AVX2.
constexpr Index panel = 3 * pack;

}  // namespace

PoolView::PoolView(const PoolModel& model, const PoolPrior& prior, const Whitener& whiten,
                   const PoolComponent& component, Index node)
    : mean(take(model.signal(node, component.mean), prior.used)),
      weights(Array::Ones(mean.size())) {
  const PoolNoise& noise = prior.noise;
  Matrix slopes = pick(model.slopes(node, component.mean, component.spread), prior.used);
  slopes.rightCols(1) *= prior.stray;
  if (noise.power > 0) {
    const Array shape = (noise.counted ? Array(mean.max(0.0)) : Array(mean.abs())).pow(noise.power);
    weights = (shape + noise.floor * shape.maxCoeff()).rsqrt();
    if (noise.counted) mean = weights.square().inverse();
  }
  Matrix all = scale_rows(beside(mean, slopes), weights);
  if (!whiten.is_identity()) all = whiten.columns(all);
  const Matrix r = orthogonalise(all, 1);
  norm = r(0, 0);
  along = r.row(0).tail(slopes.cols()).transpose() / norm;
  const auto across = all.rightCols(slopes.cols());
  // Weaker directions are lost in the noise of even a bright row.
  auto [vectors, values] = left_singular(across, 0.15 * norm / prior.brightest);
  latent = scale_columns(product(across.transpose(), vectors), values.inverse());
  directions = beside(all.col(0), vectors);
  strengths = std::move(values);
}

PoolTable::PoolTable(std::vector<PoolView> given, const Array& log_weights, const PoolNoise& noise,
                     Index rank)
    : views(std::move(given)), noise_(&noise) {
  const Index count = Index(views.size()), stride = padded(count), samples = views[0].mean.size();
  Index most = 0;
  for (const PoolView& view : views) most = std::max(most, view.strengths.size());
  rank = std::min(rank, most);
  Strips all = Strips::Zero(samples, ((rank + 1) * stride + panel - 1) / panel * panel);
  squares_ = zero_strips(rank, count);
  precisions_ = logs_ = zero_strips(noise.power > 0 ? samples : 0, count);
  constants_ = log_weights_ = Array::Zero(stride);
  norms_ = Array::Ones(stride);
  for (Index k = 0; k < count; ++k) {
    PoolView& view = views[k];
    const Index own = std::min(rank, view.strengths.size());
    view.strengths.conservativeResize(own);
    view.latent.conservativeResize(Eigen::NoChange, own);
    for (Index j = 0; j <= own; ++j)
      all.col(j * stride + k) = view.directions.col(j).array() * view.weights;
    squares_.col(k).head(own) = view.strengths.square();
    if (noise.power > 0) precisions_.col(k) = view.weights.square();
    if (noise.counted) logs_.col(k) = (view.mean / view.mean.sum()).log();
    norms_[k] = view.norm;
    log_weights_[k] = log_weights[k];
    constants_[k] = view.weights.log().sum();
  }
  for (Index first = 0; first < all.cols(); first += panel)
    panels_.emplace_back(all.middleCols(first, panel));
}

void PoolTable::multiply(const Strips& rows, Strips& products) const {
  products.resize(together, panel * Index(panels_.size()));
  double* to = products.data();
  for (const Strips& own : panels_) {
    Pack a0 = Pack::Zero(), a1 = a0, a2 = a0, b0 = a0, b1 = a0, b2 = a0;
    Pack c0 = a0, c1 = a0, c2 = a0, d0 = a0, d1 = a0, d2 = a0;
    const double *x = rows.data(), *from = own.data();
    for (Index i = own.rows(); i > 0; --i, x += together, from += panel) {
      const Pack u = load(from), v = load(from + pack), w = load(from + 2 * pack);
      a0 += x[0] * u;
      a1 += x[0] * v;
      a2 += x[0] * w;
      b0 += x[1] * u;
      b1 += x[1] * v;
      b2 += x[1] * w;
      c0 += x[2] * u;
      c1 += x[2] * v;
      c2 += x[2] * w;
      d0 += x[3] * u;
      d1 += x[3] * v;
      d2 += x[3] * w;
    }
    const auto keep = [&](Index row, const Pack& first, const Pack& second, const Pack& third) {
      double* place = to + row * products.cols();
      store(place, first);
      store(place + pack, second);
      store(place + 2 * pack, third);
    };
    keep(0, a0, a1, a2);
    keep(1, b0, b1, b2);
    keep(2, c0, c1, c2);
    keep(3, d0, d1, d2);
    to += panel;
  }
}

// Far from a view's mean, the Gaussian term overrates what its spread gains. So each view that
// seems to count gets Poisson's likelihood at its own fit.
void PoolTable::rescore(const Vector& counts, PoolScores& scores) const {
  constexpr double negligible = 7;
  Array open = scores.log_likelihood;
  PoolNumbers mean, variance;
  double best = -INFINITY;
  for (Index k; open.maxCoeff(&k) > best - negligible; open[k] = -INFINITY) {
    const PoolView& view = views[k];
    posterior(scores, k, mean, variance);
    const Array change =
        product(view.directions.middleCols(1, mean.size()), Array(view.strengths * mean)).array() /
        view.weights;
    const Array fit = (view.mean + change).max(0.05 * view.mean);
    scores.log_likelihood[k] = log_weights_[k] + counts.dot((fit / fit.sum()).log().matrix()) +
                               0.5 * (variance.log() - mean.square()).sum();
    best = std::max(best, scores.log_likelihood[k]);
  }
}

void PoolTable::score(const Vector& row, const double* products, std::optional<double> known,
                      PoolScores& scores) const {
  const Index stride = norms_.size(), count = Index(views.size());
  const double outer = double(row.size() - rank() - 1);
  const bool few = noise_->counted && row.sum() < many_photons;
  for (Array* each : {&scores.log_likelihood, &scores.scale, &scores.variance, &scores.unit,
                      &scores.inside, &scores.outside})
    each->resize(stride);
  scores.products = products;
  double* const sums = scores.log_likelihood.data();
  if (few) {
    combine_rows(logs_, row.data(), sums);
  } else if (noise_->power > 0) {
    combine_rows(precisions_, Vector(row.cwiseAbs2()).data(), sums);
  } else {
    scores.log_likelihood.setConstant(row.squaredNorm());
  }
  const double least = 1e-9 * row.cwiseAbs().maxCoeff();
  for (Index k = 0; k < stride; k += pack) {
    const Pack first = load(products + k), sum = load(sums + k),
               scale = (first / load(&norms_[k])).max(least);
    Pack inside = Pack::Zero();
    for (Index j = 1; j <= rank(); ++j) inside += load(products + j * stride + k).square();
    store(&scores.scale[k], scale);
    store(&scores.unit[k], noise_->power == 0   ? Pack(Pack::Ones())
                           : noise_->power == 1 ? scale
                                                : Pack(scale.square()));
    store(&scores.inside[k], inside);
    store(&scores.outside[k], (sum - first.square() - inside).max(0.0));
  }
  const auto [level, dof] =
      known ? Level{*known, known_dof}
            : noise_->level.unless_contradicted(
                  std::sqrt((scores.outside / scores.unit).head(count).minCoeff() / outer), outer);
  const double constant = -0.5 * std::log1p(outer / dof);
  for (Index k = 0; k < stride; k += pack) {
    const Pack first = load(products + k), sum = load(sums + k), scale = load(&scores.scale[k]);
    const Pack inside = load(&scores.inside[k]), outside = load(&scores.outside[k]);
    const Pack usual = square(level) * load(&scores.unit[k]) + 1e-14 * sum.abs();
    const Pack ratio = few ? Pack(Pack::Ones()) : Pack((dof + outside / usual) / (dof + outer));
    const Pack variance = few ? scale : Pack(ratio * usual), gain = scale.square() / variance;
    Pack squares = Pack::Zero(), volume = Pack::Ones();
    for (Index j = 0; j < rank(); ++j) {
      const Pack widened = 1 + gain * load(&squares_(j, k));
      squares += load(products + (j + 1) * stride + k).square() / widened;
      volume *= widened;
    }
    const Pack rest = few ? Pack(sum + 0.5 * inside / variance)
                          : Pack(load(&constants_[k]) + constant -
                                 0.5 * ((dof + outer + double(rank())) * ratio.log() +
                                        double(row.size() - 1) * usual.log()) -
                                 first.abs().max(least).log());
    store(sums + k, load(&log_weights_[k]) + rest - 0.5 * (squares / variance + volume.log()));
    store(&scores.variance[k], variance);
  }
  scores.log_likelihood.tail(stride - count) = -INFINITY;
  if (few) rescore(row, scores);
}

void PoolTable::posterior(const PoolScores& scores, Index view, PoolNumbers& mean,
                          PoolNumbers& variance) const {
  const Array& strengths = views[view].strengths;
  const double scale = scores.scale[view], noise = scores.variance[view];
  mean.resize(strengths.size());
  variance.resize(strengths.size());
  for (Index j = 0; j < strengths.size(); ++j) {
    const double size = scale * strengths[j], inverse = 1 / (noise + square(size));
    mean[j] = size * inverse * scores.products[(j + 1) * norms_.size() + view];
    variance[j] = noise * inverse;
  }
}

}  // namespace unlaplace::detail
