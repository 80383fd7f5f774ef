#include "forward/model.hpp"

namespace unlaplace::detail {
namespace {

// From next to nothing, over more than one sample, and back down.
bool is_pulse(const Array& values) {
  const Index size = values.size();
  const Array smooth = moving_median(values).segment(1, size - 2);
  Index top, rise = 0;
  const double floor = std::min(median(values.tail(std::max<Index>(size / 10, 2))), smooth[0]);
  const double height = smooth.maxCoeff(&top) - floor;
  while (rise < top && smooth[rise] < floor + height / 2) ++rise;
  return rise >= 2 && floor > -0.1 * height && smooth[0] < floor + 0.25 * height &&
         smooth[size - 3] < floor + 0.6 * height &&
         height > 10 * median((values.tail(size - 1) - values.head(size - 1)).abs());
}

}  // namespace

std::optional<std::string> against_model(const Model& model, const Array& values, double unit) {
  if (is_pulse(values)) {
    const char* advice =
        model.rises
            ? "fit only the rise, with `window`"
            : "say where the decay starts with `origin`, or give the instrument's `response`";
    return format("the signal rises and then falls, which the kernel '%s' cannot fit; %s",
                  model.name, advice);
  }
  const Index size = values.size(), count = std::max<Index>(size / 10, 2);
  const double first = values.head(count).mean(), last = values.tail(count).mean();
  const double sign = model.rises ? -1 : 1, wrong_way = sign * (last - first);
  if (wrong_way <= 0.3 * (values.maxCoeff() - values.minCoeff())) return std::nullopt;
  const Array steps = values.tail(size - 1) - values.head(size - 1);
  if (wrong_way <= 3 * median(steps.abs()) || sign * steps.sign().mean() <= -0.2)
    return std::nullopt;

  const char* advice = model.rises ? "try the kernel 'decay', or change the signal's sign"
                       : last < -0.2 * first
                           ? "change the signal's sign, or try the kernel 'inversion'"
                       : first < -0.1 * last ? "try the kernel 'inversion'"
                                             : "try the kernel 'saturation'";
  return format("the signal %s from %.3g to %.3g, which the kernel '%s' cannot fit; %s",
                model.rises ? "falls" : "rises", first * unit, last * unit, model.name, advice);
}

}  // namespace unlaplace::detail
