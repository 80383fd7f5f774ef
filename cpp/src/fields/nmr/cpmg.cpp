// A train of echoes whose refocusing pulses turn by less than 180 degrees, so that stimulated
// echoes join it. theta is the cosine of that angle, on which the train depends smoothly.
#include "distribution/parameter.hpp"
#include "fields/factory.hpp"
#include "fields/nmr/floor.hpp"
#include "forward/tabulated.hpp"

namespace unlaplace::detail {
namespace {

using Cubic = std::array<double, 4>;

// Echoes 0 to `last` of the extended phase graph (Hennig 1988). With k = exp(-spacing / T), they
// are the Taylor coefficients of (1 + sqrt(P / Q)) / 2 (Lukzen and Savelov 2007), where
//
//     P = (1 + k2 z) (1 - (k1 + k2) cosine z + k1 k2 z^2),
//     Q = (1 - k2 z) (1 - (k1 - k2) cosine z - k1 k2 z^2).
//
// The root S solves 2 P Q S' = (P' Q - P Q') S, which gives each from the six before it. Following
// the graph itself would take a time that grows with the square of their number.
Array echo_train(Index last, double k1, double k2, double cosine) {
  const double sum = (k1 + k2) * cosine, difference = (k1 - k2) * cosine, both = k1 * k2;
  const Cubic p{1, k2 - sum, both - k2 * sum, k2 * both};
  const Cubic q{1, -k2 - difference, k2 * difference - both, k2 * both};
  double left[7] = {}, right[7] = {};  // the latter is times z
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j < 4; ++j) {
      left[i + j] += 2 * p[i] * q[j];
      right[i + j] += (i - j) * p[i] * q[j];
    }
  }
  Array root = Array::Zero(last + 1);
  root[0] = 1;
  for (Index n = 1; n <= last; ++n) {
    for (Index m = 1; m <= std::min<Index>(n, 6); ++m)
      root[n] += (right[m] - double(n - m) * left[m]) * root[n - m];
    root[n] = root[n] / double(2 * n) + 1e-100;  // never denormal
  }
  root[0] = 2;
  return root / 2;
}

struct Train {
  Matrix at(double cosine, const Array& times) const {
    Matrix columns(numbers.size(), times.size());
    for (Index j = 0; j < times.size(); ++j) {
      const double k2 = std::exp(std::max(-spacing / times[j], -100.0));
      columns.col(j) =
          take(echo_train(numbers.back(), std::exp(-spacing / t1), k2, cosine), numbers);
    }
    return columns;
  }

  Places numbers;  // of the sorted echoes, from 1
  double spacing, t1;
};

double degrees_of(double cosine) { return std::acos(cosine) * 180 / pi; }
double cosine_of(double degrees) { return std::cos(degrees * pi / 180); }

struct Cpmg : Tabulated {
  Cpmg(const Train& train, const Array& tau, bool offset)
      : Tabulated("cpmg", stacked(train.at(-1, tau), tau, 1, offset), offset), train(train) {
    constexpr double lowest_angle = 50;  // degrees
    parameter = {REPORTED(refocusing_angle), 0.5,        -1,
                 cosine_of(lowest_angle),    degrees_of, cosine_of};
    duration = train.spacing * double(train.numbers.back());
  }

  Matrix components_at(double cosine, const Array& times) const override {
    return train.at(cosine, times);
  }

  Train train;
};

struct EchoTrains : Field {
  double guess(const Array&) const override { return cosine_of(135); }

  BinEstimate estimate(const Task& task) const override {
    const Pilot pilot(task);
    const auto floor =
        task.signal.phased ? std::nullopt : Floor::find(task.setup, pilot.theta, task.samples);
    if (floor) task.samples.values = floor->without;
    BinEstimate found = estimate_parameter(task, pilot);
    if (floor) floor->restore(found.report, task.samples.unit);
    return found;
  }
};

}  // namespace

Forward cpmg_forward(const Request& request) {
  constexpr double most_echoes = 1e6;
  const std::optional<double> t1 = request.options.t1;
  require(t1.has_value(), "the kernel 'cpmg' needs t1, in the unit of the time");
  require(*t1 > 0, "t1 must be positive");
  const Index skip = request.options.skip.value_or(0);
  const Axis given(request.x, request.x_name, skip), axis = request.table_axis();
  const Array time = take(view(request.x), axis.order);
  const Index count = time.size();
  const Array gaps = time.tail(count - 1) - time.head(count - 1);
  const double least = (gaps > 0).select(gaps, INFINITY).minCoeff();
  // Times are often rounded, so the spacing comes from the whole train.
  const Array steps = (gaps / (gaps > 0 && gaps < 1.5 * least).select(gaps, 0).sum() *
                       double((gaps > 0 && gaps < 1.5 * least).count()))
                          .round();
  Train train{{}, (time[count - 1] - time[0]) / steps.sum(), *t1};
  const Array numbers = time / train.spacing;
  if (!((numbers - numbers.round()).abs().maxCoeff() < 0.2 && numbers[count - 1] < most_echoes)) {
    throw std::invalid_argument(
        format("the kernel 'cpmg' needs echoes at whole multiples of their spacing, but they start "
               "at %g and lie %g apart",
               time[0], train.spacing));
  }
  require(numbers[0] > 0.5,
          "the first echo comes one spacing after the excitation, but time starts at 0");
  for (double number : numbers) train.numbers.push_back(std::lround(number));
  // Stimulated echoes outlast T2, and a scan is short beside that of a free fluid.
  const Values tau = request.bins(given.unit * fastest_bin(view(given.x).tail(count - skip)) / 2,
                                  std::clamp(2 * *t1, 3 * given.unit, 8 * given.unit));
  Forward forward{axis,
                  tau,
                  std::make_shared<Cpmg>(train, view(tau), request.options.offset),
                  std::make_shared<EchoTrains>(),
                  {0}};
  forward.presumed.narrow_peaks = forward.presumed.magnitudes = true;
  return forward;
}

}  // namespace unlaplace::detail
