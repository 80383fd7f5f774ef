#include "fields/lifetimes/lifetimes.hpp"

namespace unlaplace::detail {
namespace {

constexpr Index fewest_channels = 16;
constexpr Index spline_margin = 8;  // channels, over which a coefficient's echo dies away

// The cubic B-spline.
double spline(double x) {
  const double far = std::max(2 - std::abs(x), 0.0), near = std::max(1 - std::abs(x), 0.0);
  return (far * far * far - 4 * near * near * near) / 6;
}

// Of the spline through the samples, with a margin at each end (Unser 1993).
Array spline_coefficients(const Array& samples) {
  const double pole = std::sqrt(3.0) - 2;
  Array c = Array::Zero(samples.size() + 2 * spline_margin);
  c.segment(spline_margin, samples.size()) = -6 * pole * samples;
  for (Index i = 1; i < c.size(); ++i) c[i] += pole * c[i - 1];
  for (Index i = c.size() - 2; i >= 0; --i) c[i] += pole * c[i + 1];
  return c;
}

// A long decay would add up the noise of the background, so each channel after the pulse becomes
// the mean of ever more neighbours.
Array with_smooth_tail(Array pulse, double background) {
  const Index count = pulse.size();
  const double clear = background + 3 * scatter(pulse.tail(std::max<Index>(count / 4, 2)));
  const Array smooth = moving_mean(pulse, 9);
  Index top, end = count - 1;
  pulse.maxCoeff(&top);
  while (end > top && !(smooth[end] > clear)) --end;
  Array sums = Array::Zero(count + 1);
  for (Index i = 0; i < count; ++i) sums[i + 1] = sums[i] + pulse[i];
  for (Index i = end + 2; i < count; ++i) {
    const Index low = i - (i - end) / 2, high = std::min(i + (i - end) / 2 + 1, count);
    pulse[i] = (sums[high] - sums[low]) / double(high - low);
  }
  return pulse;
}

// Adds what earlier pulses left, so that each column is the same a period later. All in channels.
Matrix with_earlier_pulses(Matrix columns, const Array& lifetimes, double period) {
  if (std::isinf(period)) return columns;
  const Index last = Index(std::min(period, double(columns.rows() - 1)));
  const Array channels = counting(columns.rows());
  for (Index j = 0; j < lifetimes.size(); ++j) {
    const double tau = lifetimes[j];
    if (tau == 0) continue;
    const double left = columns(last, j) *
                        std::exp(std::max((double(last) - period) / tau, -100.0)) /
                        -std::expm1(-period / tau);
    columns.col(j).array() += left * (-channels / tau).max(-100.0).exp();
  }
  return columns;
}

// The mean of each run of `parts` rows.
Matrix merged(const Matrix& fine, Index parts) {
  if (parts == 1) return fine;
  return fine.reshaped(parts, fine.size() / parts)
      .colwise()
      .mean()
      .reshaped(fine.rows() / parts, fine.cols());
}

// A response with `parts` values for each channel of the signal.
struct Pulse {
  Matrix excite(const Array& times, double shift) const {
    const double fine = step / double(parts);
    const Matrix columns = with_earlier_pulses(convolve(response, times / fine, shift / fine),
                                               times / fine, period / fine);
    return scale_columns(merged(columns, parts), (times > 0).select(1, 0 * times + double(parts)));
  }

  Array response;
  Index parts;
  double step, period;
};

KernelTable excited(const Pulse& pulse, const Array& response, const Array& tau) {
  KernelTable table = stacked(pulse.excite(tau, 0), tau, 1, true);
  table.layout.recording = Recording::histogram;
  table.limit = response;  // scattered light
  return table;
}

struct Reconvolution : Tabulated {
  Reconvolution(const Pulse& pulse, const Array& response, const Array& tau)
      : Tabulated("decay", excited(pulse, response, tau), true), pulse(pulse) {
    parameter = {REPORTED(shift), pulse.step / response.maxCoeff()};
  }

  Matrix components_at(double shift, const Array& times) const override {
    return pulse.excite(times, shift);
  }

  Pulse pulse;
};

constexpr Code pulse_left_out{"pulse_left_out",
                              "the samples that are fitted start after the pulse, so they show "
                              "neither its shift nor the faster "
                              "lifetimes, and the means may be too long. Start the `window` before "
                              "the pulse, or give an `origin` in place of the response",
                              Subject::samples};

struct Reconvolutions : Lifetimes {
  Reconvolutions(Array response, double step) : response(std::move(response)), step(step) {}

  void leave_out(Array& y) const override {
    leave_out_dead(y);
    // NaN in a sample is refused later, as such.
    require(!(y.isFinite().count() < fewest_channels),
            "too few samples: a response needs 16 live channels");
  }

  // A signal is half-way up a little later than the response that made it.
  double guess(const Array& y) const override {
    const Places places = finite_places(y);
    const Array known = take(y, places);
    if (places[0] > half_way(response) && known[0] > known.maxCoeff() / 2)
      return 0;  // it has risen
    const Array filled = y.isFinite().select(y, median(known)) - quantile(known, 0.05);
    return step * (double(half_way(filled) - half_way(response)) - 0.3 / response.maxCoeff());
  }

  Quantities quantities(const Forward& forward, Method method) const override {
    Quantities all = Lifetimes::quantities(forward, method);
    if (method != Method::automatic || !forward.model->parameter) return all;
    // The photons that a unit amplitude in each bin emits.
    const Array emitted =
        forward.model
            ->coordinates(Matrix::Ones(1, response.size()), view(forward.axis.x), forward.times())
            .transpose();
    const WeightedSum scattered{Array(), 1}, light{emitted, 1};
    LinearForm share{scattered};
    share.below = light;
    all.push_back(linear_quantity(REPORTED(scatter), share, {0, 1}, false));
    return all;
  }

  void conclude(const Conclusion& conclusion) const override {
    Lifetimes::conclude(conclusion);
    const Array& samples = conclusion.measured.samples;
    if (samples.size() != response.size()) return;
    Index first = 0;
    while (first < samples.size() && std::isnan(samples[first])) ++first;
    if (response.head(first).sum() > 0.9) conclusion.findings.emplace_back(pulse_left_out);
  }

  double limit_of(const Forward&, const Distribution& result, const Array& signal) const override {
    return result.scatter / (1 - result.scatter) * signal.sum();
  }

  Array response;  // on the signal's channels, with a sum of 1
  double step;     // from one to the next
};

// A response with fewer channels than the signal: without its background, and then zero.
Array padded(const Array& given, Index count) {
  constexpr double highest_end = 0.05;  // of its top
  const Array pulse = without_background(given);
  if (pulse[pulse.size() - 1] > highest_end * pulse.maxCoeff()) {
    throw std::invalid_argument(
        format("lengths differ: time has %td samples, but response has %td, and ends before its "
               "pulse does",
               count, given.size()));
  }
  Array all = Array::Zero(count);
  all.head(pulse.size()) = pulse;
  return all;
}

}  // namespace

Array without_background(const Array& response) {
  constexpr Index fewest_quiet = 20;  // channels from which to tell the background
  const auto [first, count] = live_range(response);
  require(count > 1, "the response shows no pulse above its background");
  const Array pulse = response.segment(first, count);
  Index start = quiet_start(pulse.head(half_way(pulse) + 1));
  if (start < fewest_quiet) start = 0;
  const Array late = pulse.tail(std::max<Index>(count / 4, 1));
  const bool again = late.maxCoeff() > 0.5 * pulse.maxCoeff();  // the next pulse
  const double quiet = start ? pulse.head(start).mean() : again ? median(late) : late.mean();
  const double background = count >= 2 * fewest_quiet && quiet < 0.2 * pulse.maxCoeff() ? quiet : 0;
  Array clean = Array::Zero(response.size());
  clean.segment(first + start, count - start) =
      with_smooth_tail(pulse, background).tail(count - start) - background;
  require(clean.sum() > 0 && (pulse.maxCoeff() > pulse.minCoeff() || count <= fewest_quiet),
          "the response shows no pulse above its background");
  return clean / clean.sum();
}

Matrix convolve(const Array& response, const Array& lifetimes, double shift) {
  constexpr double instant = 1e-6;  // channels
  constexpr int panels = 8;         // each with Gauss's rule of three points
  constexpr double nodes[] = {0.1127016653792583, 0.5, 0.8872983346207417}, weights[] = {5, 8, 5};
  const Array coefficients = spline_coefficients(response);
  const Index whole = Index(std::floor(shift)), last = coefficients.size() - 1;
  Matrix columns(response.size(), lifetimes.size());
  for (Index j = 0; j < lifetimes.size(); ++j) {
    checkpoint(double(columns.size()));
    // What five neighbouring splines excite within one channel. From then on that only decays.
    const double tau = lifetimes[j] > 0 ? lifetimes[j] : instant,
                 panel = std::min(20 * tau, 1.0) / panels, left = std::exp(-1 / tau);
    double taps[5] = {};
    for (int i = 0; i < 3 * panels; ++i) {
      const double age = panel * (i / 3 + nodes[i % 3]),
                   weight = panel * weights[i % 3] / 18 * std::exp(-age / tau);
      for (int k = 0; k < 5; ++k) taps[k] += weight * spline(3 - k - (shift - double(whole)) - age);
    }
    Array sums = coefficients;
    for (Index i = 1; i <= last; ++i) sums[i] += left * sums[i - 1] + 1e-100;  // never denormal
    for (Index i = 0; i < response.size(); ++i) {
      double sum = 0;
      for (int k = 0; k < 5; ++k)
        sum += taps[k] * sums[std::clamp<Index>(i + spline_margin - 3 - whole + k, 0, last)];
      columns(i, j) = lifetimes[j] > 0 ? sum : sum / instant;
    }
  }
  return columns;
}

Forward response_forward(const Request& request) {
  constexpr double shortest = 0.7;  // channels; a faster decay cannot be told from a shift
  const Values& given = request.options.response;
  const Index count = Index(request.x.size());
  const Index parts = std::max<Index>(Index(given.size()) / std::max<Index>(count, 1), 1);
  const bool is_short = Index(given.size()) < count;
  if (Index(given.size()) > parts * count) {
    throw std::invalid_argument(
        format("lengths differ: time has %td samples, but response has %zu, which is no multiple "
               "of that. To fit a part of the signal, give it whole, with a window",
               count, given.size()));
  }
  require_finite(given, "response");
  require(count >= fewest_channels, "a response needs at least 16 evenly spaced times");
  const Axis axis = request.table_axis();
  const Array time = take(view(request.x), axis.order);
  const double step = (time[count - 1] - time[0]) / double(count - 1);
  require((time - time[0] - step * counting(count)).abs().maxCoeff() < 0.2 * step,
          "a response needs at least 16 evenly spaced times");
  require(Index(given.size()) == count || std::is_sorted(request.x.begin(), request.x.end()),
          "with a response on finer or fewer channels, time must increase");
  // Over four parts gain nothing, unless no fewer divide them.
  Index kept = std::min<Index>(parts, 4);
  while (parts % kept) ++kept;
  const Array fine = is_short
                         ? padded(view(given), count)
                         : without_background(parts > 1 ? Array(merged(view(given), parts / kept))
                                                        : take(view(given), axis.order));
  const Array response = double(kept) * merged(fine, kept);
  Index top;
  response.maxCoeff(&top);
  const double period = request.options.period.value_or(INFINITY);
  require(period >= fewest_channels * step,
          "period is under 16 channels; it must be in the unit of the axis");
  // A slower decay could not be told from an uneven background, unless the period tells its shape.
  const Index end = request.window().end;
  require(end > top, "the window ends before the response's pulse");
  const double window = double(end) * step, slowest = period < 2 * window ? 1.5 * period : 0;
  const Values tau =
      request.bins(shortest * step, std::max({double(end - top) / 1.5 * step, 8 * step, slowest}));
  Presumptions presumed = Lifetimes::presumptions(period);
  if (view(given) == view(given).array().round().matrix())
    presumed.kernel_counts = merged(view(given), parts).maxCoeff();
  return {axis,
          tau,
          std::make_shared<Reconvolution>(Pulse{fine, kept, step, period}, response, view(tau)),
          std::make_shared<Reconvolutions>(response, step),
          {0},
          presumed};
}

}  // namespace unlaplace::detail
