#include "api/reader.hpp"

#include <map>
#include <sstream>
#include <string_view>

#include "forward/axis.hpp"
#include "support/executor.hpp"

namespace unlaplace {
namespace detail {
namespace {

template <class Result>
using Readers = std::map<std::string, Reader<Result>>;

void append(Values& values, double value) { values.push_back(value); }

template <class Range, class = typename Range::value_type>
void append(Values& values, const Range& range) {
  values.insert(values.end(), range.begin(), range.end());
}

template <class Result, class Read>
Reader<Result> computed(Extent extent, Read read) {
  return {extent,
          [=](const Result& result, Values& values) { append(values, std::invoke(read, result)); }};
}

template <class Result, class Item, class Value>
Reader<Result> of_each(std::vector<Item> Result::* items, Value Item::* field) {
  return {Extent::varying, [=](const Result& result, Values& values) {
            for (const Item& item : result.*items) append(values, item.*field);
          }};
}

// These need a type `R`, which is the result's.
#define FIELD(name, extent) {#name, computed<R>(Extent::extent, &R::name)}
#define ESTIMATE(name) FIELD(name, number), FIELD(name##_interval, interval)
#define OF_PEAKS(name) {"peak_" #name, of_each(&R::peaks, &Peak::name)}
#define ESTIMATE_OF_PEAKS(name) OF_PEAKS(name), OF_PEAKS(name##_interval)

Readers<Distribution> distribution_readers() {
  using R = Distribution;
  return {FIELD(tau, given),
          FIELD(time, given),
          FIELD(signal, given),
          FIELD(amplitude, bins),
          FIELD(cumulative_lower, bins),
          FIELD(cumulative_upper, bins),
          FIELD(left_out, samples),
          FIELD(skipped, number),
          FIELD(pooled, number),
          ESTIMATE(total),
          ESTIMATE(log_mean),
          ESTIMATE(offset),
          ESTIMATE(inversion_factor),
          ESTIMATE(shift),
          ESTIMATE(amplitude_mean),
          ESTIMATE(intensity_mean),
          ESTIMATE(scatter),
          ESTIMATE(z_average),
          ESTIMATE(polydispersity),
          ESTIMATE(zero_shear_viscosity),
          ESTIMATE(dashpot),
          ESTIMATE(flow),
          ESTIMATE(refocusing_angle),
          ESTIMATE_OF_PEAKS(position),
          ESTIMATE_OF_PEAKS(share),
          ESTIMATE_OF_PEAKS(width),
          ESTIMATE_OF_PEAKS(top),
          ESTIMATE_OF_PEAKS(intensity_share),
          ESTIMATE_OF_PEAKS(viscosity_share),
          OF_PEAKS(probability)};
}

Readers<Inversion> inversion_readers() {
  using R = Inversion;
  return {FIELD(t, given),
          FIELD(s, given),
          FIELD(g, given),
          FIELD(f, bins),
          FIELD(horizon, number),
          {"impulse_time", of_each(&R::impulses, &Impulse::time)},
          {"impulse_weight", of_each(&R::impulses, &Impulse::weight)}};
}

// What follows this start, if the name has it.
std::optional<std::string> after(const std::string& start, const std::string& name) {
  if (name.rfind(start, 0) != 0) return {};
  return name.substr(start.size());
}

double status_number(const std::string& status) {
  static constexpr const char* names[] = {"ok", "noise", "zero", "nan", "kernel"};  // `RowStatus`
  return double(std::find(std::begin(names), std::end(names), status) - names);
}

// Those of docs/warnings.md that the core gives, so that a misspelt one cannot pass for absent.
constexpr std::string_view known_codes =
    " beta_at_bound bounds_edge bounds_misfit bounds_unseen clipped dust dust_removed failed "
    "form_factor horizon intercept inversion_factor kernel member_dissents member_refused "
    "member_unlinked members_disagree misfit misfit_earlier_pulses misfit_flat_top "
    "misfit_integral misfit_late_start misfit_moduli misfit_offset misfit_rise misfit_slope "
    "misfit_slow misfit_together nan negative_modulus no_signal no_stable_beta noise_overstated "
    "noise_understated not_decayed offset_bound outliers piles_up_fast piles_up_slow polydisperse "
    "prior_outdated pulse_left_out residual_alternates residual_runs residual_spike "
    "saturation_factor signs_restored solvent_viscosity swings unsettled unsteady_start "
    "viscosity_bound weighting_doubtful_peak weighting_unsupported zero ";

// Among these, and those that both kinds of result have.
template <class R>
Reader<R> find_reader(const std::string& name, Readers<R> all) {
  if (const auto code = after("warning_", name); code) {
    if (known_codes.find(' ' + *code + ' ') == known_codes.npos)
      throw std::invalid_argument("there is no quantity '" + name +
                                  "', since no warning has that code");
    return computed<R>(Extent::number,
                       [code = *code](const R& result) { return has_warning(result, code); });
  }
  all.insert({FIELD(lower, bins),
              FIELD(upper, bins),
              FIELD(fit, samples),
              FIELD(sigma, samples),
              FIELD(noise, number),
              FIELD(beta, number),
              FIELD(reduced_chi2, number),
              {"status",
               computed<R>(Extent::number, [](const R& own) { return status_number(own.status); })},
              {"warnings",
               computed<R>(Extent::number, [](const R& own) { return own.warnings.size(); })}});
  if (const auto found = all.find(name); found != all.end()) return found->second;
  throw std::invalid_argument("there is no quantity '" + name +
                              "'; <unlaplace/quantity.hpp> has the names");
}

#undef FIELD
#undef ESTIMATE
#undef OF_PEAKS
#undef ESTIMATE_OF_PEAKS

class CutOff {
 public:
  CutOff(const Values& tau, double below) {
    require_positive(below, "the cut-off");
    if (tau.size() > 1) covered_ = covered_below(tau, below);
    for (std::size_t j = 0; j < covered_.size(); ++j)
      steps_.push_back(covered_[j] - (j + 1 < covered_.size() ? covered_[j + 1] : 0));
  }

  double share(const Distribution& result) const {
    return sum(covered_, result.amplitude) / result.total;
  }
  Interval ends(const Distribution& result) const {
    return {sum(steps_, result.cumulative_lower), sum(steps_, result.cumulative_upper)};
  }

 private:
  static double sum(const Values& weights, const Values& values) {
    if (values.empty() || values.size() != weights.size()) return not_available;
    return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
  }

  Values covered_, steps_;  // the weights of the amplitudes, and of the shares up to each bin
};

template <class Result>
Values read_named(const Result& result, const std::string& name, const Values& grid) {
  const FloatingPointScope floating_point;
  Values values;
  Reader<Result>::named(name, grid).read(result, values);
  return values;
}

}  // namespace

template <>
Reader<Distribution> Reader<Distribution>::named(const std::string& name, const Values& tau) {
  const auto rest = after("fraction_below_", name);
  if (!rest) return find_reader(name, distribution_readers());
  const std::size_t end = std::min(rest->find('_'), rest->size());
  std::istringstream number(rest->substr(0, end));
  number.imbue(std::locale::classic());
  double below;
  if (!(number >> below) || !number.eof() ||
      (end < rest->size() && rest->substr(end) != "_interval"))
    throw std::invalid_argument("'" + name +
                                "' is not like fraction_below_2.5 or fraction_below_2.5_interval");
  const CutOff cut(tau, below);
  if (end < rest->size())
    return computed<Distribution>(Extent::interval,
                                  [cut](auto& result) { return cut.ends(result); });
  return computed<Distribution>(Extent::number, [cut](auto& result) { return cut.share(result); });
}

template <>
Reader<Inversion> Reader<Inversion>::named(const std::string& name, const Values&) {
  return find_reader(name, inversion_readers());
}

}  // namespace detail

std::vector<double> quantity(const Distribution& result, const std::string& name) {
  return detail::read_named(result, name, result.tau);
}

std::vector<double> quantity(const Inversion& result, const std::string& name) {
  return detail::read_named(result, name, result.t);
}

double fraction(const Distribution& result, double below) {
  const detail::FloatingPointScope floating_point;
  return detail::CutOff(result.tau, below).share(result);
}

Interval fraction_interval(const Distribution& result, double below) {
  const detail::FloatingPointScope floating_point;
  return detail::CutOff(result.tau, below).ends(result);
}

}  // namespace unlaplace
