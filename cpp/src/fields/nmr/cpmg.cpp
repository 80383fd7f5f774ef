// A train of echoes whose refocusing pulses turn by other than 180 degrees, so that stimulated
// echoes join it. The pulses are a / 2, a, and then a b / 180 each, for the control angle b.
//
// If b is 180, the angles a and 360 - a give the same train, and theta is cos a, on which that
// depends smoothly. Otherwise they give different trains, and theta is a itself, in degrees.
#include "distribution/parameter.hpp"
#include "fields/factory.hpp"
#include "fields/nmr/echo_train.hpp"
#include "fields/nmr/floor.hpp"
#include "forward/tabulated.hpp"

namespace unlaplace::detail {
namespace {

constexpr double lowest_angle = 50, highest_angle = 270;  // the latter only if pulses are lowered

double degrees_of(double cosine) { return std::acos(cosine) * 180 / pi; }
double cosine_of(double degrees) { return std::cos(degrees * pi / 180); }

struct Train {
  bool is_lowered() const { return control_angle < 180; }

  Matrix at(double theta, const Array& times) const {
    const double k1 = std::exp(-spacing / t1);
    const double first = theta * pi / 180, later = first * control_angle / 180;  // if it is lowered
    Matrix columns(numbers.size(), times.size());
    for (Index j = 0; j < times.size(); ++j) {
      const double k2 = std::exp(std::max(-spacing / times[j], -100.0));
      columns.col(j) = take(is_lowered() ? lowered_echo_train(numbers.back(), k1, k2, first, later)
                                         : echo_train(numbers.back(), k1, k2, theta),
                            numbers);
    }
    return columns;
  }

  Parameter parameter() const {
    const Reported angle = REPORTED(refocusing_angle);
    if (is_lowered()) return {angle, 40, lowest_angle, highest_angle};
    return {angle, 0.5, -1, cosine_of(lowest_angle), degrees_of, cosine_of};
  }

  Places numbers;  // of the sorted echoes, from 1
  double spacing, t1, control_angle;
};

struct Cpmg : Tabulated {
  Cpmg(const Train& train, const Array& tau, bool offset)
      : Tabulated("cpmg", stacked(train.at(train.parameter().from_user(180), tau), tau, 1, offset),
                  offset),
        train(train) {
    parameter = train.parameter();
    duration = train.spacing * double(train.numbers.back());
  }

  Matrix components_at(double theta, const Array& times) const override {
    return train.at(theta, times);
  }

  Train train;
};

struct EchoTrains : Field {
  double guess(const Array&) const override { return cosine_of(135); }

  // The first echoes tell the angle. Without them the misfit has several minima.
  virtual Pilots pilots(const Task& task) const {
    if (task.samples.used[0] == 0) return {Pilot(task)};
    return search_minima(task, {cosine_of(175), cosine_of(135), cosine_of(95)},
                         [](double) { return 0.0; });
  }

  BinEstimate estimate(const Task& task) const override {
    const Pilots first = pilots(task);
    const auto floor =
        task.signal.phased ? std::nullopt : Floor::find(task.setup, first.best.theta, task.samples);
    if (floor) task.samples.values = floor->without;
    BinEstimate found = estimate_parameter(task, first);
    if (floor) floor->restore(found.report, task.samples.unit);
    return found;
  }
};

// A trace of the symmetry is left: most trains resemble one on the other side of 180 degrees or so.
struct LoweredTrains : EchoTrains {
  double guess(const Array&) const override { return 160; }

  // A priori, any angle up to the nominal one is as likely, and one far above it is rare.
  Pilots pilots(const Task& task) const override {
    constexpr double spread_above = 25;  // degrees
    return search_minima(task, {95, 150, 195, 235}, [](double angle) {
      return -square(std::max(angle - 180, 0.0) / spread_above) / 2;
    });
  }
};

}  // namespace

Forward cpmg_forward(const Request& request) {
  constexpr double most_echoes = 1e6;
  const std::optional<double> t1 = request.options.t1;
  require(t1.has_value(), "the kernel 'cpmg' needs t1, in the unit of the time");
  require(*t1 > 0, "t1 must be positive");
  const double control_angle = request.options.control_angle.value_or(180);
  // No scanner goes so low, so a smaller number is in radians or is a ratio.
  if (!(control_angle >= 10 && control_angle <= 180)) {
    throw std::invalid_argument(
        format("control_angle must be from 10 to 180 degrees, but is %g", control_angle));
  }
  const auto [first, end] = request.window();
  const Index skip = std::max<Index>(request.options.skip.value_or(0), first);
  const Axis given(request.x, request.x_name, skip), axis = request.table_axis();
  const Array time = take(view(request.x), axis.order);
  const Index count = time.size();
  const Array gaps = time.tail(count - 1) - time.head(count - 1);
  const double least = (gaps > 0).select(gaps, INFINITY).minCoeff();
  // Times are often rounded, so the spacing comes from the whole train.
  const Array steps = (gaps / (gaps > 0 && gaps < 1.5 * least).select(gaps, 0).sum() *
                       double((gaps > 0 && gaps < 1.5 * least).count()))
                          .round();
  Train train{{}, (time[count - 1] - time[0]) / steps.sum(), *t1, control_angle};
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
  const double last = time[end - 1];
  const Values tau =
      request.bins(given.unit * fastest_bin(view(given.x).segment(skip, end - skip)) / 2,
                   std::clamp(2 * *t1, 3 * last, 8 * last));
  Forward forward{
      axis,
      tau,
      std::make_shared<Cpmg>(train, view(tau), request.options.offset),
      train.is_lowered() ? std::make_shared<LoweredTrains>() : std::make_shared<EchoTrains>(),
      {0}};
  forward.presumed.narrow_peaks = forward.presumed.magnitudes = true;
  return forward;
}

}  // namespace unlaplace::detail
