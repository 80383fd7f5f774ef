// Samples that are more precise than the candidates can be. Their last digits go to a sum of
// complex exponentials, which is fitted to the samples themselves.
#pragma once

#include "priors/poles.hpp"
#include "summary/posterior.hpp"

namespace unlaplace::detail {

// A bound on |g| that falls no faster than 1 / s.
Array slow_envelope(const Array& s, const Array& g);

struct ExactFit {
  Array f, deviation;  // at t
  Vector curve;        // at the nodes
  Poles poles;
  Values impulse_weights;
};

// Both `s` and `g` are scaled to reach 1. Impulses are fitted at the given times.
std::optional<ExactFit> fit_exact(const Array& s, const Vector& g, const Values& impulses,
                                  const Array& t, const Array& nodes, Executor& executor);

}  // namespace unlaplace::detail
