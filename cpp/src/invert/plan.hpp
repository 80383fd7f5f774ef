// The plan of `invert`. Free of Eigen, for the bindings.
#pragma once

#include <unlaplace/invert.hpp>

#include "logtime/mollifier.hpp"
#include "pipeline/signal.hpp"

namespace unlaplace::detail {

struct SignedSetup;
struct SignedProblem;

class InvertPlan {
 public:
  // The options' noise and beta are not used: they come with each signal. A `mollifier` takes
  // the place of theirs. Without `impulses`, none are looked for.
  InvertPlan(const Values& s, const std::optional<Values>& t, const InvertOptions& options,
             const std::optional<Mollifier>& mollifier = {}, bool impulses = true);
  ~InvertPlan();

  const Values& t() const;
  Index samples() const;
  // The results leave out what the caller has: t, s, g and method.
  Batch<Inversion> solve(const std::vector<Signal>& signals, Executor& executor) const;
  // |noise| / |g|, for the rules that choose the beta of "logtime" from it.
  Batch<double> relative_noise(const std::vector<Signal>& signals, Executor& executor) const;

 private:
  std::unique_ptr<const SignedSetup> setup_;
  std::shared_ptr<const SignedProblem> plain_;
};

// The standard deviation of white noise in samples of a transform at sorted x.
double transform_noise(const Values& x, const Values& values);

}  // namespace unlaplace::detail
