// The public `InversionPlan` and `invert`.
#include "api/flat.hpp"
#include "invert/plan.hpp"

namespace unlaplace {
namespace detail {
namespace {

InvertOptions with_method(InvertOptions options) {
  if (options.beta || options.mollifier || options.rule) options.method = Method::logtime;
  require(!(options.beta && options.rule), "give beta or a rule for it, not both");
  require_positive(options.beta.value_or(1), "beta");
  return options;
}

}  // namespace

struct InversionState {
  InversionState(const Values& s, const Values& t, const InvertOptions& given)
      : options(with_method(given)),
        plan(s, t.empty() ? std::nullopt : std::optional(t), options),
        s(s) {}

  const Values& grid() const { return plan.t(); }

  Batch<Inversion> solve(std::vector<Signal> signals, Executor& executor) const {
    constexpr double rounding = 1e-15;  // which even exact data have
    for (Signal& signal : signals) signal.beta = options.beta.value_or(not_available);
    if (options.rule) {
      const Values levels = plan.relative_noise(signals, executor).results;
      for (std::size_t i = 0; i < signals.size(); ++i) {
        signals[i].beta =
            options.rule(std::max(rounding, levels[i]), options.mollifier.value_or(1));
        require_positive(signals[i].beta, "the rule's beta");
      }
    }
    return plan.solve(signals, executor);
  }

  void complete(Inversion& result, const Values& g) const {
    result.t = plan.t();
    result.s = s;
    result.g = g;
    result.method = name_of(options.method);
  }

  Inversion solve_one(const Values& g, Executor& executor) const {
    Inversion result = only_result(solve({signal_of(g, options.noise, s.size())}, executor));
    complete(result, g);
    return result;
  }

  InvertOptions options;
  InvertPlan plan;
  Values s;
};

}  // namespace detail

using namespace detail;

InversionPlan::InversionPlan(const Values& s, const Values& t, const InvertOptions& options)
    : state_(public_call(1, options.progress, [&](Executor&) {
        return std::make_shared<InversionState>(s, t, options);
      })) {}

const Values& InversionPlan::t() const { return state_->grid(); }
std::size_t InversionPlan::samples() const { return state_->s.size(); }

Inversion InversionPlan::solve(const Values& g) const {
  return public_call(1, state_->options.progress,
                     [&](Executor& executor) { return state_->solve_one(g, executor); });
}

std::vector<Inversion> InversionPlan::solve_batch(const std::vector<Values>& signals,
                                                  int workers) const {
  return public_call(workers, state_->options.progress, [&](Executor& executor) {
    executor.expect(Index(signals.size()));
    auto results =
        each_result(state_->solve(signals_of(signals, state_->options.noise, samples()), executor));
    executor.run(Index(results.size()), 0,
                 [&](Index i) { state_->complete(results[i], signals[i]); });
    return results;
  });
}

std::vector<BatchWarning> InversionPlan::solve_into(const SignalRows& signals,
                                                    const std::vector<OutputBuffer>& outputs,
                                                    const BatchOptions& options) const {
  const Progress& progress = options.progress ? options.progress : state_->options.progress;
  return public_call(options.workers, progress, [&](Executor& executor) {
    return solve_flat<Inversion>(*state_, {signals, Index(samples()), state_->options.noise},
                                 outputs, executor);
  });
}

std::size_t InversionPlan::size_of(const std::string& name) const {
  return size_in_batch(name, Reader<Inversion>::named(name, t()).extent, Index(t().size()),
                       Index(samples()));
}

Inversion invert(const Values& s, const Values& g, const Values& t, const InvertOptions& options) {
  return public_call(1, options.progress, [&](Executor& executor) {
    return InversionState(s, t, options).solve_one(g, executor);
  });
}

}  // namespace unlaplace
