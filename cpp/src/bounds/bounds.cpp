#include "bounds/bounds.hpp"

#include "bounds/distribution.hpp"
#include "bounds/function.hpp"

namespace unlaplace::detail {
namespace {

constexpr Code bounds_misfit{
    "bounds_misfit",
    "the bounds assume the kernel and the noise, and the samples do not bear those out. The misfit "
    "was taken for noise, but that proves nothing: look at the residual, and mend its cause first"};
constexpr Code bounds_unseen{
    "bounds_unseen",
    "the samples cannot see some of the bins, which may hold anything. So the total has no upper "
    "bound, and shares and means have next to none. Give a `tau` that leaves those bins out"};

constexpr Code bounds_edge{
    "bounds_edge",
    "the bounds assume that nothing lies beyond the bins, but the result's own interval allows a "
    "total of %.3g, by a part that is too fast for them. Give a `tau` that covers all that could "
    "be there"};

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

// The warnings whose codes are new to the bounds.
template <class Result>
void add_new_warnings(CurveBounds& bounds, const Result& result) {
  const std::vector<std::string> known = bounds.warning_codes;
  for (std::size_t k = 0; k < std::min(result.warnings.size(), result.warning_codes.size()); ++k) {
    if (std::find(known.begin(), known.end(), result.warning_codes[k]) == known.end())
      add_warning(bounds, result.warning_codes[k], result.warnings[k]);
  }
}

// Whether a warning says that the samples contradict the model. docs/warnings.md lists the codes.
bool is_misfit(const std::string& code) {
  return code.rfind("misfit", 0) == 0 || code.rfind("residual_", 0) == 0 ||
         code == "members_disagree" || code == "unsettled";
}

void put_first(CurveBounds& bounds, const Finding& finding) {
  bounds.warning_codes.insert(bounds.warning_codes.begin(), finding.code->name);
  bounds.warnings.insert(bounds.warnings.begin(), finding.words());
}

void note_misfit(CurveBounds& bounds, bool misfits) {
  if (misfits || std::any_of(bounds.warning_codes.begin(), bounds.warning_codes.end(), is_misfit))
    put_first(bounds, bounds_misfit);
}

// `changed` says that the result overruled the noise, or altered the samples.
void note_noise(CurveBounds& bounds, const Signal& signal, const NoiseChoice& noise, bool changed) {
  const bool stated = signal.sigma || signal.covariance || signal.kind == NoiseKind::white;
  changed |= has_warning(bounds, "noise_understated") || has_warning(bounds, "signs_restored");
  if (!stated || noise.is_modelled() || changed) add_once(bounds.approximations, "noise");
  if (noise.starts_with(counting_noise())) add_once(bounds.approximations, "counts");
}

}  // namespace

Bounds bound_distribution(const std::vector<JointInput>& inputs, const Distribution& result,
                          double level, Executor& executor) {
  require_level(level);
  require(!inputs.empty() && result.amplitude.size() == result.tau.size() && !result.tau.empty() &&
              view(result.amplitude).allFinite(),
          "this signal was not solved, so it has no bounds");
  const Observed observed(inputs, view(result.tau), view(result.amplitude), executor);
  const auto distribution = std::make_shared<BoundedDistribution>(observed, result, level);
  Bounds bounds(distribution);
  bounds.level = level;
  add_new_warnings(bounds, result);
  // A pooled row or "logtime" may lack what the signal shows alone.
  if (inputs.size() == 1) add_new_warnings(bounds, observed.each[0].alone.result);
  for (const Observed::One& one : observed.each) {
    const std::string& model = one.alone.result.noise_model;
    note_noise(bounds, one.input->signal, one.alone.estimate.fitted.noise,
               model != "as stated" && model != "white");
    if (one.setup().model->parameter) add_once(bounds.approximations, "theta");
    if (one.setup().model->is_squared) add_once(bounds.approximations, "square");
  }
  if (inputs.size() > 1) add_once(bounds.approximations, "gains");
  const auto [least, most] = distribution->total();
  const double allowed =
      (inputs.size() > 1 ? result : observed.each[0].alone.result).total_interval[1];
  if (allowed - most > most - least) put_first(bounds, {bounds_edge, allowed});
  if (distribution->has_unseen()) put_first(bounds, bounds_unseen);
  note_misfit(bounds, distribution->misfits());
  return bounds;
}

CurveBounds bound_inversion(const Inversion& result, const Signal& signal,
                            const InvertOptions& options, std::optional<double> norm, double level,
                            Executor& executor) {
  require_level(level);
  require(norm || options.nonneg,
          "samples alone bound no f of either sign. Give `norm`, a limit on the L2 norm of "
          "exp(-shift t) f(t), or solve with `nonneg=True` if f is not negative");
  if (norm) require_positive(*norm, "`norm`");
  const SignedSetup setup(result.s, result.t, options);
  const auto function = std::make_shared<BoundedFunction>(setup, signal, norm, level, executor);
  CurveBounds bounds(function);
  bounds.level = level;
  add_new_warnings(bounds, result);
  note_noise(bounds, signal, function->noise, false);
  note_misfit(bounds, function->misfits());
  return bounds;
}

}  // namespace unlaplace::detail
