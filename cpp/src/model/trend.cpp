#include "model/trend.hpp"

#include "support/text.hpp"

namespace unlaplace::detail {

std::optional<std::string> against_model(const Model& model, const Array& values, double unit) {
  const Index size = values.size(), count = std::max<Index>(size / 10, 2);
  const double first = values.head(count).mean(), last = values.tail(count).mean();
  const double sign = model.rises() ? -1 : 1, wrong_way = sign * (last - first);
  if (wrong_way <= 0.3 * (values.maxCoeff() - values.minCoeff())) return std::nullopt;
  const Array steps = values.tail(size - 1) - values.head(size - 1);
  if (wrong_way <= 3 * median(steps.abs()) || sign * steps.sign().mean() <= -0.2)
    return std::nullopt;

  const char* advice = model.rises() ? "try the kernel 'decay', or change the signal's sign"
                       : last < -0.2 * first
                           ? "change the signal's sign, or try the kernel 'inversion'"
                       : first < -0.1 * last ? "try the kernel 'inversion'"
                                             : "try the kernel 'saturation'";
  return format("the signal %s from %.3g to %.3g, which the kernel '%s' cannot fit; %s",
                model.rises() ? "falls" : "rises", first * unit, last * unit, model.name(), advice);
}

}  // namespace unlaplace::detail
