#include <pybind11/complex.h>

#include "distribution.hpp"
#include "fields/scattering/optics.hpp"
#include "forward/axis.hpp"
#include "pool/pool.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::bindings {
namespace {

py::list describe_peaks(const std::vector<Peak>& peaks) {
  py::list described;
  for (const Peak& peak : peaks) {
    described.append(
        py::dict("position"_a = peak.position, "share"_a = peak.share, "width"_a = peak.width,
                 "position_interval"_a = peak.position_interval,
                 "share_interval"_a = peak.share_interval, "width_interval"_a = peak.width_interval,
                 "top"_a = peak.top, "top_interval"_a = peak.top_interval,
                 "probability"_a = peak.probability, "intensity_share"_a = peak.intensity_share,
                 "intensity_share_interval"_a = peak.intensity_share_interval,
                 "viscosity_share"_a = peak.viscosity_share,
                 "viscosity_share_interval"_a = peak.viscosity_share_interval));
  }
  return described;
}

using D = Distribution;

// `conditions` are the five of `Optics`, if the result has kept them. Mie's theory needs them.
py::dict weigh(const py::dict& fields, const std::vector<std::array<double, 3>>& peaks,
               Weighting by, const std::optional<std::array<double, 5>>& conditions, double seconds,
               std::optional<std::complex<double>> particle_index) {
  D result = result_from(fields, {REPORTED(total), REPORTED(log_mean)});
  for (const auto& [position, share, probability] : peaks)
    result.peaks.emplace_back(Peak{position, share}).probability = probability;
  const auto [angle, wavelength, viscosity, temperature, index] =
      conditions.value_or(std::array<double, 5>{});
  const Optics optics{angle, wavelength, viscosity, temperature, index};
  D found =
      particle_index
          ? weighted_by_mie(result, by, optics, seconds, *particle_index)
          : weighted(result, by, conditions ? radii(result, optics, seconds).q_radius_per_tau : 0);
  const auto array = [](Values& values) { return adopt(std::move(values)); };
  return py::dict(
      "amplitude"_a = array(found.amplitude), "lower"_a = array(found.lower),
      "upper"_a = array(found.upper), "cumulative_lower"_a = array(found.cumulative_lower),
      "cumulative_upper"_a = array(found.cumulative_upper), "log_mean"_a = found.log_mean,
      "log_mean_interval"_a = found.log_mean_interval, "peaks"_a = describe_peaks(found.peaks),
      "warnings"_a = found.warnings, "warning_codes"_a = found.warning_codes);
}

py::object solve_distributions(const DistributionPlan& plan, const Pool* pool,
                               const Signals& signals, int workers) {
  Contents contents = plan.contents();
  if (pool) contents.draws = 0;
  return describe_distributions(
      pool ? Columns<D>(*pool, signals, workers) : Columns<D>(plan, signals, workers), contents);
}

}  // namespace

D result_from(const py::dict& fields, const std::vector<Reported>& reported) {
  const auto has = [&](const char* name) {
    return fields.contains(name) && !fields[name].is_none();
  };
  D result;
  for (const auto& [name, value, interval] : reported) {
    if (has(name)) result.*value = fields[name].cast<double>();
    const std::string ends = format("%s_interval", name);
    if (has(ends.c_str())) result.*interval = fields[ends.c_str()].cast<Interval>();
  }
  const std::pair<const char*, Values D::*> arrays[] = {{"tau", &D::tau},
                                                        {"amplitude", &D::amplitude},
                                                        {"signal", &D::signal},
                                                        {"fit", &D::fit},
                                                        {"sigma", &D::sigma},
                                                        {"_draws", &D::draws},
                                                        {"_draw_weights", &D::draw_weights}};
  for (const auto& [name, array] : arrays) {
    if (has(name)) result.*array = copy(fields[name].cast<Input>());
  }
  if (has("_left_out")) {
    const Values flags = copy(fields["_left_out"].cast<Input>());
    result.left_out.assign(flags.begin(), flags.end());
  }
  result.skipped = fields["skipped"].cast<int>();
  result.kernel = fields["kernel"].cast<std::string>();
  return result;
}

py::object describe_distributions(const Columns<D>& columns, const Contents& contents) {
  const auto& [reported, bins, draws, bands, common_doubt] = contents;
  py::dict fields("amplitude"_a = columns.arrays(&D::amplitude, bins),
                  "skipped"_a = columns.numbers(&D::skipped),
                  "pooled"_a = columns.numbers(&D::pooled),
                  "signal"_a = columns.unusual(&D::signal, Values()));
  py::dict numbers;
  for (const auto& [name, value, interval] : reported) {
    numbers[name] = columns.numbers(value);
    if (bands) numbers[format("%s_interval", name).c_str()] = columns.arrays(interval, 2);
  }
  fields["numbers"] = numbers;
  Mask left_out({Index(columns.rows.size()), columns.samples()});
  bool* flags = left_out.mutable_data();
  std::fill_n(flags, left_out.size(), false);
  for (const D& row : columns.rows) {
    std::copy(row.left_out.begin(), row.left_out.end(), flags);
    flags += columns.samples();
  }
  fields["left_out"] = left_out;
  if (bands) {
    fields["cumulative_lower"] = columns.arrays(&D::cumulative_lower, bins);
    fields["cumulative_upper"] = columns.arrays(&D::cumulative_upper, bins);
    py::dict peaks;
    for (std::size_t i = 0; i < columns.rows.size(); ++i) {
      if (!columns.rows[i].peaks.empty())
        peaks[py::int_(i)] = describe_peaks(columns.rows[i].peaks);
    }
    fields["peaks"] = peaks;
  }
  if (draws) {
    fields["draws"] = columns.arrays(&D::draws, draws * bins);
    fields["draw_weights"] = columns.arrays(&D::draw_weights, 2 * draws);
  }
  return columns.record(fields, bands, bins);
}

void bind_distribution(py::module_& module) {
  py::enum_<Kernel>(module, "Kernel", py::module_local())
      .value("decay", Kernel::decay)
      .value("inversion", Kernel::inversion)
      .value("saturation", Kernel::saturation)
      .value("diffusion", Kernel::diffusion)
      .value("dls", Kernel::dls)
      .value("moduli", Kernel::moduli)
      .value("creep", Kernel::creep)
      .value("cpmg", Kernel::cpmg);

  py::enum_<Moment>(module, "Moment", py::module_local())
      .value("none", Moment::none)
      .value("intensity", Moment::intensity)
      .value("viscosity", Moment::viscosity);

  py::enum_<Weighting>(module, "Weighting", py::module_local())
      .value("volume", Weighting::volume)
      .value("number", Weighting::number);

  py::class_<DistributionPlan>(module, "DistributionPlan", py::module_local())
      .def(py::init([](const Input& time, const Input& tau, Method method, Kernel kernel,
                       bool offset, std::optional<int> skip, const Input& matrix,
                       const Input& response, std::optional<double> origin,
                       std::optional<double> duration, std::optional<double> afterpulse_time,
                       std::optional<double> period, std::optional<double> t1, bool modulus,
                       std::optional<double> control_angle, std::optional<Interval> window,
                       double message_scale) {
        const Values points = copy(time), bins = copy(tau);
        const DistributionOptions options{
            method, kernel,   offset,          {},     skip, copy(matrix), copy(response),
            origin, duration, afterpulse_time, period, t1,   modulus,      control_angle,
            {},     window,   message_scale};
        return released(1, [&](Executor&) {
          return std::make_unique<DistributionPlan>(points, bins, options);
        });
      }))
      .def_property_readonly("tau",
                             [](const DistributionPlan& plan) { return adopt(Values(plan.tau())); })
      .def_property_readonly(
          "has_common_doubt",
          [](const DistributionPlan& plan) { return plan.contents().common_doubt; })
      .def("solve", &solve_distributions)
      .def("signal",
           [](const DistributionPlan& plan, const py::dict& fields) {
             return adopt(plan.signal(result_from(fields, plan.contents().numbers)));
           })
      .def("discrete", [](const DistributionPlan& plan, const py::dict& fields, Index count) {
        const D result = result_from(fields, plan.contents().numbers);
        Discrete found =
            released(1, [&](Executor& executor) { return plan.discrete(result, count, executor); });
        return py::make_tuple(adopt(std::move(found.tau)), adopt(std::move(found.amplitude)));
      });

  py::class_<Pool>(module, "Pool", py::module_local())
      .def(
          py::init([](const DistributionPlan& plan, const std::vector<Values>& prior, int workers) {
            return released(workers, [&](Executor& executor) {
              return std::make_unique<Pool>(plan, prior, executor);
            });
          }),
          py::keep_alive<1, 2>())
      .def("covariance", [](const Pool& pool) { return adopt(pool.covariance()); });

  module.def("pool_sample", [](Index count, Index samples, const std::optional<Input>& light) {
    if (light) sized(*light, count);
    return pool_sample(count, samples, light ? copy(*light) : Values());
  });
  module.def("learn_pool", [](const DistributionPlan& plan, const Signals& signals, int workers) {
    const auto rows = signals.rows(plan.samples());
    return released(workers, [&](Executor& executor) { return learn_pool(plan, rows, executor); });
  });
  module.def("banded_peaks",
             [](const Input& amplitude, const Input& tau, const Input& band, Moment moment) {
               D result;
               result.tau = copy(tau);
               result.amplitude = copy(amplitude);
               const double* edges = sized(band, 2 * tau.size());
               sized(amplitude, tau.size());
               result.cumulative_lower.assign(edges, edges + tau.size());
               result.cumulative_upper.assign(edges + tau.size(), edges + 2 * tau.size());
               return describe_peaks(banded_peaks(result, result.tau, moment));
             });
  module.def("weighted", &weigh);
  module.def("mie_form_factor", &mie_form_factor);
  module.def("covered_below", [](const Input& tau, double below) {
    require(tau.size() > 1, "there must be two bins");
    return adopt(covered_below(copy(tau), below));
  });
  module.def("radius_per_second",
             py::vectorize([](double angle, double wavelength, double viscosity, double temperature,
                              double index) {
               return radius_per_second({angle, wavelength, viscosity, temperature, index});
             }));
  module.def("viscosity_warnings", [](double viscosity) {
    py::list found;
    for (const Finding& finding : doubts_of_viscosity(viscosity)) found.append(describe(finding));
    return found;
  });

  module.def("find_peaks", [](const Input& amplitude, const Input& tau, Moment moment) {
    sized(amplitude, tau.size());
    return describe_peaks(find_peaks(copy(amplitude), copy(tau), moment));
  });
}

}  // namespace unlaplace::bindings
