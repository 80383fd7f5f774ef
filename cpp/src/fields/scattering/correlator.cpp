#include "fields/scattering/correlator.hpp"

#include "noise/search.hpp"

namespace unlaplace::detail {
namespace {

// In ln(lag): how far the slow changes of a sample or a laser reach. A longer one is harder to tell
// from a slow component, and widens the intervals there.
TUNED(correlator_drift_length, 1);
// A part's prior grows with this power of its variance, which keeps it at the size that could just
// go unnoticed. A higher one widens the intervals.
TUNED(correlator_part_power, 0.25);
constexpr double least_variance = 1e-12;  // of a signal of size 1

// A covariance of known shape. Its parameter, if it has one, is the logarithm of its size.
struct Part final : NoiseTerm {
  Part(Covariance shape, bool fitted) : shape(std::move(shape)), fitted(fitted) {}

  Range range(const NoiseContext&) const override { return {fitted, {-30}, {15}, {}}; }
  double add(const Parameters& p, const NoiseContext&, Covariance& covariance) const override {
    covariance.add(shape, std::exp(p[0]));
    return 0;
  }
  double log_prior(const Parameters& p, const NoiseContext&, double) const override {
    return correlator_part_power * p[0];
  }
  std::string describe(const Parameters&, double) const override { return {}; }

  Covariance shape;
  bool fitted;
};

Array channel_widths(const Array& lag) {
  Array widths(lag.size());
  for (Index i = 0; i < lag.size(); ++i) {
    const auto [first, end] = std::equal_range(lag.begin(), lag.end(), lag[i]);
    const bool below = first != lag.begin(), above = end != lag.end();
    widths[i] = ((above ? *end : lag[i]) - (below ? first[-1] : lag[i])) / (below + above);
  }
  return widths;
}

// At these places. Those that are fitted have a largest variance of 1, and the others are over the
// square of `level`.
std::vector<Part> parts_at(const Correlator& c, const Places& places, double level, bool fit) {
  const Array &all = c.space.x(), lag = take(all, places),
              widths = take(channel_widths(all), places);
  const Outline& outline = c.outline;
  std::vector<Part> parts;
  const auto add = [&](const Covariance& shape, std::optional<double> size = {}) {
    parts.emplace_back(Covariance{0 * lag}, !size)
        .shape.add(shape, size ? *size : 1 / (shape.total().maxCoeff() + 1e-300));
  };
  // The theory needs the intercept, which a signal in some other unit does not tell.
  if (c.kind == NoiseKind::automatic && c.unit > 1e-6 && c.unit < 1e6 && (fit || c.duration)) {
    add(finite_duration(lag, widths, outline.rate, c.unit * std::max(outline.fast[0], 1e-6)),
        c.duration ? std::optional(1 / (*c.duration * square(c.unit * level))) : std::nullopt);
  }
  if (!fit) return parts;
  add({Array::Ones(lag.size())});
  if (c.kind == NoiseKind::poisson) add({take(outline.whole(), places).abs()});
  if (c.kind == NoiseKind::relative) add({take(outline.whole(), places).square()});
  if (c.kind != NoiseKind::automatic) return parts;
  const Array log_lag = (lag + lowest_positive(all) / 2).log();
  add({(1 + take(outline.fast, places)) / widths});  // photon counting
  // Some correlators smooth their channels.
  add({0 * lag,
       {{((1 + take(outline.fast, places)) / widths).sqrt(),
         autoregression(counting(lag.size()), 3)}}});
  add({(-3 * (log_lag - log_lag[0])).exp()});  // the detector's afterpulses and dead time
  add({0 * lag,
       {{(outline.rate * lag / 3).min(1.0), autoregression(log_lag, correlator_drift_length)}}});
  return parts;
}

// Around the outline. Slow decays are no larger than in it, or they would hide the noise there.
SignalPrior around_outline(const Correlator& c) {
  const double intercept = std::max(c.outline.fast[0], 1e-6);
  const Array times = log_grid(first_bin(c.space.x()) / 2, 3, 0.4), &nodes = c.space.nodes();
  const Array sizes =
      (times * c.outline.rate < 10)
          .select(0.1 * intercept + 0 * times, c.outline.slow[0] + 1e-3 * intercept);
  return {c.space, product(c.space.from_nodes(), beside(scale_columns(decays(nodes, times), sizes),
                                                        Vector::Ones(nodes.size())))};
}

}  // namespace

// With e = rate * the earlier lag and g = rate * the gap, it is exp(-2g) (A(e) + B(e) g).
Covariance finite_duration(const Array& lag, const Array& widths, double rate, double intercept) {
  const Array e = rate * lag, q = (-2 * e.min(50.0)).exp();
  const double b = std::min(intercept, 1.0);
  const Array first = 0.5 + (2 * e + 0.5) * q * q + b * q * (4 - (4 * e + 3) * q);
  const Array second = 1 + q * q + b * q * (4 - 2 * q);
  const Array gain =
      intercept / std::sqrt(rate) * (1 + (rate * widths / 1.2).square()).sqrt().rsqrt();
  const Array correlation = autoregression(e, 0.5);
  return {1e-10 * gain.square() * first,  // more than rounding takes from its pivots
          {{gain, correlation, gain * first, -0.5 * correlation.log()},
           {0 * gain, correlation, gain * second}}};
}

NoiseChoice correlator_noise(const Correlator& c, NoiseChoice noise, Executor& executor) {
  const Index count = c.y.size();
  const Places all = places_between(0, count);
  if (noise.is_modelled()) {
    noise.covariance.variance += least_variance / square(noise.level);
    for (const Part& part : parts_at(c, all, noise.level, false)) {
      noise.covariance.add(part.shape, 1);
      noise.terms = "correlated by the finite duration";
    }
    return noise;
  }
  const Vector residual = c.y - c.outline.whole();
  noise.level =
      to_bits(std::sqrt(residual.squaredNorm() / double(count) + least_variance), coarse_bits);
  const Array floor = Array::Constant(count, least_variance / square(noise.level));
  const SignalPrior prior = around_outline(c);
  std::vector<Part> parts = parts_at(c, prior.places, noise.level, true);
  NoiseModel model;
  for (const Part& part : parts) model.terms.push_back({&part, {}});
  NoiseSearch search(prior, residual, floor, {noise.level, noise.level, true}, {}, executor);
  model = search.with_outliers(search.refined(search.start(model)));
  if (!model.outliers.empty()) model = search.refined(model);

  if (prior.places != all) parts = parts_at(c, all, noise.level, true);
  for (std::size_t i = 0; i < parts.size(); ++i) model.terms[i].kind = &parts[i];
  Values sizes;
  noise.covariance = model.covariance(NoiseContext(c.space.layout(), all), floor, sizes);
  noise.outliers = model.outlier_places();
  const char* const kinds[] = {"", "white", "poisson", "relative"};
  noise.terms = c.kind != NoiseKind::automatic
                    ? kinds[int(c.kind)]
                    : std::string("a correlator's, correlated along the lags, for ") +
                          (c.duration ? "the stated duration" : "a duration that was estimated");
  return noise;
}

}  // namespace unlaplace::detail
