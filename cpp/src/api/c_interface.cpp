// unlaplace.h, over the public C++ headers alone: it is also compiled into a library of its own.
#include <unlaplace/unlaplace.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>
#include <sstream>
#include <stdexcept>
#include <unlaplace/unlaplace.hpp>
#include <variant>

struct unlaplace_options {
  unlaplace::DistributionOptions distribution;  // with the method, the noise and the progress
  unlaplace::InvertOptions invert;
  std::vector<double> tau, t;
  int workers = 0;
  std::string of_distribution, of_invert;  // the last name that was set for that task alone
};

struct unlaplace_plan {
  std::variant<unlaplace::Plan, unlaplace::InversionPlan> plan;
  int workers;
};

namespace unlaplace::c {

struct Summary {
  std::vector<std::string> warnings, warning_codes;
  std::vector<double> counts, firsts;
};

}  // namespace unlaplace::c

struct unlaplace_result {
  std::variant<unlaplace::Distribution, unlaplace::Inversion, unlaplace::c::Summary> result;
};

namespace unlaplace::c {
namespace {

thread_local char last_error[1024];

int failed(int code, const char* words) {
  std::snprintf(last_error, sizeof last_error, "%s", words);
  return code;
}

template <class Work>
int guarded(Work work) noexcept {
  try {
    work();
    return UNLAPLACE_OK;
  } catch (const Cancelled& error) {
    return failed(UNLAPLACE_CANCELLED, error.what());
  } catch (const std::invalid_argument& error) {
    return failed(UNLAPLACE_BAD_ARGUMENT, error.what());
  } catch (const std::length_error& error) {
    return failed(UNLAPLACE_TOO_LARGE, error.what());
  } catch (const std::bad_alloc&) {
    return failed(UNLAPLACE_TOO_LARGE, "there is not enough memory");
  } catch (const std::exception& error) {
    return failed(UNLAPLACE_FAILED, error.what());
  } catch (...) {
    return failed(UNLAPLACE_FAILED, "the progress function threw an exception");
  }
}

template <class T>
T* given(T* pointer, const char* name) {
  if (!pointer) throw std::invalid_argument(std::string(name) + " is NULL");
  return pointer;
}

// Puts what `make` returns behind a new handle.
template <class Handle, class Make>
int create(Handle** handle, Make make) {
  return guarded([&] {
    *given(handle, "the place for the new handle") = nullptr;
    *handle = new Handle(make());
  });
}

std::vector<double> copied(const double* values, std::size_t count, const char* name) {
  if (count > std::vector<double>().max_size())
    throw std::length_error(std::string(name) + " is too long");
  return count ? std::vector<double>(given(values, name), values + count) : std::vector<double>();
}

void copy_out(const std::vector<double>& found, double* values, std::size_t capacity,
              std::size_t* size) {
  if (size) *size = found.size();
  if (!values) return;
  if (found.size() > capacity) {
    throw std::invalid_argument("there are " + std::to_string(found.size()) +
                                " values, but the capacity is " + std::to_string(capacity));
  }
  std::copy(found.begin(), found.end(), values);
}

// The names are in the order of the enumeration.
template <class Choice>
Choice chosen(const std::string& name, const std::string& text,
              const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), text);
  if (found != names.end()) return Choice(found - names.begin());
  std::string all;
  for (const std::string& own : names) all += (all.empty() ? "" : ", ") + own;
  throw std::invalid_argument(name + " must be one of " + all + ", but is '" + text + "'");
}

[[noreturn]] void unknown(const std::string& name, const char* kind) {
  throw std::invalid_argument("there is no option '" + name + "' that takes " + kind);
}

int whole(const std::string& name, double value) {
  if (std::isnan(value) || value < 0 || value > 1e9 || value != std::floor(value))
    throw std::invalid_argument(name + " must be a whole number that is not negative");
  return int(value);
}

void set_text(unlaplace_options& all, const std::string& name, const std::string& text) {
  DistributionOptions& own = all.distribution;
  if (name == "method") {
    own.method = chosen<Method>(name, text, {"auto", "logtime"});
  } else if (name == "noise") {
    own.noise = chosen<NoiseKind>(name, text, {"auto", "white", "poisson", "relative"});
  } else if (name == "kernel") {
    own.kernel = chosen<Kernel>(
        name, text,
        {"decay", "inversion", "saturation", "diffusion", "dls", "moduli", "creep", "cpmg"});
    all.of_distribution = name;
  } else {
    unknown(name, "a text");
  }
}

void set_number(unlaplace_options& all, const std::string& name, double value) {
  using Numbers = std::map<std::string, std::optional<double>*>;
  DistributionOptions& own = all.distribution;
  const Numbers of_distribution{{"origin", &own.origin}, {"duration", &own.duration},
                                {"period", &own.period}, {"afterpulse_time", &own.afterpulse_time},
                                {"t1", &own.t1},         {"control_angle", &own.control_angle}};
  const Numbers of_invert{{"shift", &all.invert.shift},
                          {"beta", &all.invert.beta},
                          {"mollifier", &all.invert.mollifier}};
  if (name == "noise") {
    own.noise = value;
  } else if (name == "workers") {
    all.workers = whole(name, value);
  } else if (name == "skip") {
    own.skip = whole(name, value);
    all.of_distribution = name;
  } else if (name == "offset" || name == "modulus") {
    (name == "offset" ? own.offset : own.modulus) = value != 0;
    all.of_distribution = name;
  } else if (of_distribution.count(name)) {
    *of_distribution.at(name) = value;
    all.of_distribution = name;
  } else if (name == "nonneg") {
    all.invert.nonneg = value != 0;
    all.of_invert = name;
  } else if (of_invert.count(name)) {
    *of_invert.at(name) = value;
    all.of_invert = name;
  } else {
    unknown(name, "a number");
  }
}

void set_array(unlaplace_options& all, const std::string& name, std::vector<double> values) {
  DistributionOptions& own = all.distribution;
  if (name == "noise") {
    own.noise = std::move(values);
  } else if (name == "covariance") {
    own.noise = {};
    own.noise.covariance = std::move(values);
  } else if (name == "tau" || name == "response" || name == "matrix") {
    (name == "tau" ? all.tau : name == "response" ? own.response : own.matrix) = std::move(values);
    all.of_distribution = name;
  } else if (name == "window") {
    if (values.size() != 2)
      throw std::invalid_argument("window must have two values: the first and the last place");
    own.window = {values[0], values[1]};
    all.of_distribution = name;
  } else if (name == "t") {
    all.t = std::move(values);
    all.of_invert = name;
  } else {
    unknown(name, "an array");
  }
}

// `foreign` names an option that this task does not take, if one was set.
unlaplace_options for_task(const unlaplace_options* options,
                           std::string unlaplace_options::* foreign) {
  if (!options) return {};
  if (!(options->*foreign).empty())
    throw std::invalid_argument("the option '" + options->*foreign + "' belongs to the other task");
  return *options;
}

// Each with the place of its values in a row as its stride; and the size of the whole row.
std::pair<std::vector<OutputBuffer>, std::size_t> laid_out(const unlaplace_plan& plan,
                                                           const char* names) {
  std::vector<OutputBuffer> outputs;
  std::size_t size = 0;
  std::istringstream list(given(names, "names"));
  for (std::string name; std::getline(list >> std::ws, name, ',');) {
    name.erase(name.find_last_not_of(' ') + 1);
    outputs.push_back({name, nullptr, std::ptrdiff_t(size)});
    size += std::visit([&](const auto& own) { return own.size_of(name); }, plan.plan);
  }
  return {outputs, size};
}

std::vector<double> quantity(const Summary& summary, const std::string& name) {
  if (name == "warnings") return {double(summary.warnings.size())};
  if (name == "warning_count") return summary.counts;
  if (name == "warning_first") return summary.firsts;
  throw std::invalid_argument(
      "a batch's summary has only warnings, warning_count and warning_first");
}

template <class Result>
const char* text_of(const Result& result, std::string_view name, std::size_t index) {
  if (name == "warnings" || name == "warning_codes") {
    const auto& all = name == "warnings" ? result.warnings : result.warning_codes;
    return index < all.size() ? all[index].c_str() : nullptr;
  }
  if constexpr (!std::is_same_v<Result, Summary>) {
    if (index == 0 && name == "status") return result.status.c_str();
    if (index == 0 && name == "noise_model") return result.noise_model.c_str();
  }
  return nullptr;
}

}  // namespace
}  // namespace unlaplace::c

using namespace unlaplace;
using namespace unlaplace::c;

#define UNLAPLACE_SPELT(number) #number
#define UNLAPLACE_JOINED(a, b, c) UNLAPLACE_SPELT(a) "." UNLAPLACE_SPELT(b) "." UNLAPLACE_SPELT(c)

const char* unlaplace_version() {
  return UNLAPLACE_JOINED(UNLAPLACE_VERSION_MAJOR, UNLAPLACE_VERSION_MINOR,
                          UNLAPLACE_VERSION_PATCH);
}

const char* unlaplace_last_error() { return last_error; }

int unlaplace_options_create(unlaplace_options** options) {
  return create(options, [] { return unlaplace_options(); });
}

int unlaplace_options_set_text(unlaplace_options* options, const char* name, const char* text) {
  return guarded(
      [&] { set_text(*given(options, "options"), given(name, "name"), given(text, "text")); });
}

int unlaplace_options_set_number(unlaplace_options* options, const char* name, double value) {
  return guarded([&] { set_number(*given(options, "options"), given(name, "name"), value); });
}

int unlaplace_options_set_array(unlaplace_options* options, const char* name, const double* values,
                                size_t count) {
  return guarded([&] {
    set_array(*given(options, "options"), given(name, "name"), copied(values, count, "values"));
  });
}

int unlaplace_options_set_progress(unlaplace_options* options, unlaplace_progress progress,
                                   void* context) {
  return guarded([&] {
    Progress& own = given(options, "options")->distribution.progress = nullptr;
    if (progress) own = [=](double done) { return progress(done, context) != 0; };
  });
}

int unlaplace_plan_distribution(const double* time, size_t count, const unlaplace_options* options,
                                unlaplace_plan** plan) {
  return create(plan, [&] {
    const unlaplace_options own = for_task(options, &unlaplace_options::of_invert);
    return unlaplace_plan{Plan(copied(time, count, "time"), own.tau, own.distribution),
                          own.workers};
  });
}

int unlaplace_plan_invert(const double* s, size_t count, const unlaplace_options* options,
                          unlaplace_plan** plan) {
  return create(plan, [&] {
    unlaplace_options own = for_task(options, &unlaplace_options::of_distribution);
    own.invert.method = own.distribution.method;
    own.invert.noise = own.distribution.noise;
    own.invert.progress = own.distribution.progress;
    return unlaplace_plan{InversionPlan(copied(s, count, "s"), own.t, own.invert), own.workers};
  });
}

int unlaplace_plan_pool(const unlaplace_plan* plan, const double* signals, size_t count,
                        size_t stride, unlaplace_plan** pooled) {
  return create(pooled, [&] {
    const Plan* own = std::get_if<Plan>(&given(plan, "plan")->plan);
    if (!own) throw std::invalid_argument("only a plan for distributions can be pooled");
    return unlaplace_plan{own->pooled({signals, count, std::ptrdiff_t(stride)}, {plan->workers}),
                          plan->workers};
  });
}

int unlaplace_plan_grid(const unlaplace_plan* plan, double* values, size_t capacity, size_t* size) {
  return guarded([&] {
    const Plan* own = std::get_if<Plan>(&given(plan, "plan")->plan);
    copy_out(own ? own->tau() : std::get<InversionPlan>(plan->plan).t(), values, capacity, size);
  });
}

int unlaplace_plan_size(const unlaplace_plan* plan, const char* names, size_t* size) {
  return guarded([&] { *given(size, "size") = laid_out(*given(plan, "plan"), names).second; });
}

int unlaplace_solve(const unlaplace_plan* plan, const double* signal, size_t samples,
                    unlaplace_result** result) {
  return create(result, [&] {
    const auto solve = [&](const auto& own) {
      return unlaplace_result{own.solve(copied(signal, samples, "signal"))};
    };
    return std::visit(solve, given(plan, "plan")->plan);
  });
}

int unlaplace_solve_batch(const unlaplace_plan* plan, const double* signals, size_t count,
                          size_t stride, const char* names, double* outputs, size_t output_stride,
                          unlaplace_result** summary) {
  const auto solve = [&] {
    auto [buffers, size] = laid_out(*given(plan, "plan"), names);
    if (output_stride && output_stride < size)
      throw std::invalid_argument("output_stride is less than the " + std::to_string(size) +
                                  " values of a row");
    for (OutputBuffer& buffer : buffers) {
      buffer.data = outputs ? outputs + buffer.stride : nullptr;
      buffer.stride = std::ptrdiff_t(output_stride ? output_stride : size);
    }
    const auto solve_into = [&, &buffers = buffers](const auto& own) {
      return own.solve_into({signals, count, std::ptrdiff_t(stride)}, buffers, {plan->workers});
    };
    Summary found;
    for (const BatchWarning& warning : std::visit(solve_into, plan->plan)) {
      found.warnings.push_back(warning.words);
      found.warning_codes.push_back(warning.code);
      found.counts.push_back(double(warning.count));
      found.firsts.push_back(double(warning.first));
    }
    return unlaplace_result{found};
  };
  return summary ? create(summary, solve) : guarded(solve);
}

int unlaplace_result_get(const unlaplace_result* result, const char* name, double* values,
                         size_t capacity, size_t* size) {
  return guarded([&] {
    const auto read = [&](const auto& own) { return quantity(own, given(name, "name")); };
    copy_out(std::visit(read, given(result, "result")->result), values, capacity, size);
  });
}

const char* unlaplace_result_text(const unlaplace_result* result, const char* name, size_t index) {
  if (!result || !name) return nullptr;
  return std::visit([&](const auto& own) { return text_of(own, name, index); }, result->result);
}

void unlaplace_options_destroy(unlaplace_options* options) { delete options; }
void unlaplace_plan_destroy(unlaplace_plan* plan) { delete plan; }
void unlaplace_result_destroy(unlaplace_result* result) { delete result; }
