// The numbers of a result. Each is declared once, as a functional of a distribution, and any
// posterior gives its value and its interval from that.
#pragma once

#include <functional>

#include "forward/forward.hpp"

namespace unlaplace::detail {

// Distributions in the user's bins and units, each with what was fitted beside it. The first is the
// estimate, and the others lie around it.
struct States {
  States() = default;
  // From the components' sizes, a column for each state; the coefficients of the model's first
  // column; and the sizes of its limit. All are in this `unit` of the signal.
  States(const Forward& forward, Matrix sizes, const Array& constants, const Array& limits,
         double unit);

  // Of each state, the sum of its amplitudes times these weights.
  Array sum(const Array& weights) const { return product(amplitudes.transpose(), weights); }
  Array total() const { return amplitudes.colwise().sum(); }

  Matrix amplitudes;
  Array scales;  // from the components' sizes to those
  Array offsets, limits, thetas;
};

// The amplitudes times `weights`, plus the limit's size times `limit`.
struct WeightedSum {
  Array operator()(const States& all) const;

  Array weights;
  double limit = 0;
};

// Such a sum, or the ratio of two. A number of this form has bounds that hold whatever the shape.
struct LinearForm {
  Array operator()(const States& all) const {
    return below ? Array(above(all) / (*below)(all)) : above(all);
  }

  WeightedSum above;
  std::optional<WeightedSum> below = {};
  bool is_reciprocal = false;  // the result has 1 over it
};

struct Quantity : Reported {
  std::function<Array(const States&)> of;
  Interval domain = {0, INFINITY};
  double degree = 0;  // it grows like this power of the signal
  // Whether it belongs to the distribution, or else to one measurement of it.
  bool is_shared = true;
  // Whether its value is the mean over the draws, or else that of their mean.
  bool is_averaged = false;
  double (*to_user)(double) = [](double same) { return same; };  // monotonic
  std::optional<LinearForm> form = {};

  double confine(double value) const { return std::clamp(value, domain[0], domain[1]); }
};

// A ratio does not grow with the signal, and a sum grows as it does.
Quantity linear_quantity(const Reported& reported, const LinearForm& form,
                         Interval domain = {0, INFINITY}, bool is_shared = true);

using Quantities = std::vector<Quantity>;

struct Estimate {
  double value = not_available;
  Interval ends = no_interval;
};

// All results have the total, the log-mean and the offset, first and in that order.
enum CommonQuantity { total_quantity = 0, log_mean_quantity = 1, common_quantities = 3 };

// Those; then the field's; and last the model's parameter, if it has one.
Quantities quantities_of(const Forward& forward, Method method);

}  // namespace unlaplace::detail
