#include "priors/blobs.hpp"

namespace unlaplace::detail {
namespace {

constexpr std::size_t most_blobs = 6;
constexpr double blob_cooling = 0.1;

// The bins of a map that hold anything, as weighted points.
struct Cloud {
  Cloud(const Sides& sides, const Matrix& map) {
    const Array first = bin_places(sides[0]), second = bin_places(sides[1]);
    const double least = 1e-3 * map.maxCoeff();
    Values xs, ys, ws;
    for (Index j = 0; j < map.cols(); ++j) {
      for (Index i = 0; i < map.rows(); ++i) {
        if (map(i, j) >= least) {
          xs.push_back(first[i]);
          ys.push_back(second[j]);
          ws.push_back(map(i, j) + 1e-100);
        }
      }
    }
    x = view(xs);
    y = view(ys);
    weights = view(ws);
  }

  Ellipse moments(const Array& w) const {
    const double volume = w.sum() + 1e-200;
    const Pair centre{(w * x).sum() / volume, (w * y).sum() / volume};
    const Array dx = x - centre[0], dy = y - centre[1];
    const double xx = (w * dx * dx).sum() / volume, yy = (w * dy * dy).sum() / volume;
    const double xy = (w * dx * dy).sum() / volume;
    const double mean = (xx + yy) / 2 + 0.2, half = std::hypot((xx - yy) / 2, xy);
    return {volume,
            centre,
            {std::sqrt(mean + half), std::sqrt(mean - half)},
            std::atan2(2 * xy, xx - yy) / 2};
  }

  Array density(const Ellipse& e) const {
    const double c = std::cos(e.angle), s = std::sin(e.angle);
    const Array dx = x - e.centre[0], dy = y - e.centre[1];
    const Array depth =
        ((c * dx + s * dy) / e.widths[0]).square() + ((c * dy - s * dx) / e.widths[1]).square();
    return e.volume / (2 * pi * e.widths[0] * e.widths[1]) * (-0.5 * depth.min(120.0)).exp();
  }

  // Expectation and maximisation. Returns the log-likelihood.
  double improve(std::vector<Ellipse>& ellipses, int rounds) const {
    std::vector<Array> parts(ellipses.size());
    Array sum;
    while (rounds--) {
      sum = Array::Constant(x.size(), 1e-200);
      for (std::size_t k = 0; k < parts.size(); ++k) sum += parts[k] = density(ellipses[k]);
      for (std::size_t k = 0; k < parts.size(); ++k)
        ellipses[k] = moments(weights * parts[k] / sum);
    }
    return (weights * sum.log()).sum();
  }

  // The best of splitting an ellipse in two, and of adding one where they fall most short.
  std::vector<Ellipse> with_one_more(const std::vector<Ellipse>& ellipses) const {
    std::vector<std::vector<Ellipse>> trials(ellipses.size() + 1, ellipses);
    Array model = Array::Zero(x.size());
    for (std::size_t k = 0; k < ellipses.size(); ++k) {
      Ellipse half = ellipses[k];
      model += density(half);
      const Pair step{0.8 * half.widths[0] * std::cos(half.angle),
                      0.8 * half.widths[0] * std::sin(half.angle)};
      half.volume /= 2;
      half.widths[0] *= 0.6;
      trials[k][k] = half;
      trials[k].push_back(half);
      for (int i : {0, 1}) {
        trials[k][k].centre[i] += step[i];
        trials[k].back().centre[i] -= step[i];
      }
    }
    Index at;
    (weights.sqrt() - model.sqrt()).maxCoeff(&at);
    trials.back().push_back({0.1 * weights.sum(), {x[at], y[at]}, {1.5, 1.5}, 0});
    Array scores(trials.size());
    for (Index k = 0; k < scores.size(); ++k) scores[k] = improve(trials[k], 8);
    scores.maxCoeff(&at);
    improve(trials[at], 12);
    return trials[at];
  }

  Array x, y, weights;
};

MapFit fit_ellipses(const MapData& data, const std::vector<Ellipse>& ellipses, bool supple,
                    const Vector& extras, Executor& executor) {
  std::vector<Blobs::Kind> kinds;
  for (const Ellipse& ellipse : ellipses) kinds.push_back({supple, ellipse.angle});
  const auto blobs = std::make_shared<Blobs>(data.space.sides, kinds);
  Vector z = Vector::Zero(blobs->size() + map_extras);
  for (std::size_t k = 0; k < kinds.size(); ++k)
    z.segment(blobs->start(k), Blobs::plain_size) = blobs->parameters_of(ellipses[k]);
  z.tail(map_extras) = extras;
  return {data, blobs, z, blob_cooling, executor};
}

// The same with one supple blob made plain.
MapFit simplified(const MapData& data, const MapFit& fit, std::size_t blob, Executor& executor) {
  const auto& old = static_cast<const Blobs&>(*fit.surface());
  auto kinds = old.kinds();
  kinds[blob].supple = false;
  const auto blobs = std::make_shared<Blobs>(data.space.sides, kinds);
  const Index kept = blobs->start(blob + 1), rest = blobs->size() + map_extras - kept;
  Vector z(kept + rest);
  z << fit.best.z.head(kept), fit.best.z.tail(rest);
  return {data, blobs, z, blob_cooling, executor};
}

}  // namespace

std::vector<MapFit> search_blobs(const MapData& data, const MapFit& pilot, bool supple,
                                 Executor& executor) {
  const Cloud cloud(data.space.sides, pilot.best.work);
  std::vector<Ellipse> ellipses{cloud.moments(cloud.weights)};
  std::vector<MapFit> fits;
  std::size_t best = 0;
  while (true) {
    fits.push_back(fit_ellipses(data, ellipses, supple, pilot.best.z.tail(map_extras), executor));
    if (fits.back().score() > fits[best].score()) best = fits.size() - 1;
    const bool fitted = fits[best].score() > pilot.score() - 10;
    if (fits.size() == most_blobs - 2 * supple || fits.size() > best + (fitted ? 1 : 2)) break;
    ellipses = cloud.with_one_more(ellipses);
  }
  const std::size_t count = best + 1;
  if (!supple || count < 2 || fits[best].score() < pilot.score() - 15) return fits;
  for (std::size_t blob = 0, plain = 0; blob < count && plain + 1 < count; ++blob) {
    fits.push_back(simplified(data, fits[best], blob, executor));
    if (fits.back().score() > fits[best].score()) {
      best = fits.size() - 1;
      ++plain;
    }
  }
  return fits;
}

}  // namespace unlaplace::detail
