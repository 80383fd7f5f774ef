// The problem of a signed f, prepared in three steps: for the axes, for the samples that are used,
// and for their noise.
#pragma once

#include <unlaplace/invert.hpp>

#include "forward/axis.hpp"
#include "logtime/tasks.hpp"
#include "noise/choose.hpp"
#include "priors/signed.hpp"

namespace unlaplace::detail {

struct SignedSetup : LaplaceAxis {
  SignedSetup(const Values& s, const std::optional<Values>& times, const InvertOptions& options,
              const std::optional<Mollifier>& own = {}, bool impulses = true)
      : LaplaceAxis(s, options.shift),
        method(options.method),
        mollifier(own.value_or(Mollifier{options.mollifier.value_or(1)})),
        nonneg(options.nonneg),
        chosen_t(times),
        impulses(impulses),
        t(times ? *times : default_times()),
        scaled_t(axis.unit * view(t)),
        to_f(view(factors(t, origin))),
        exact_x(((take(view(s), axis.order) - origin) / axis.unit).max(0.0)) {
    require(mollifier.order > 0 && std::isfinite(mollifier.order),
            "the mollifier's order must be positive");
  }

  // From where the largest s stops resolving f to where the smallest stops seeing it.
  Values default_times() const {
    return user_times(log_bins(0.1, (axis.x[0] == 0 ? 2.5 : 5) / axis.lowest, 200));
  }

  Method method;
  Mollifier mollifier;
  bool nonneg, chosen_t, impulses;
  Values t;
  Array scaled_t, to_f;
  Array exact_x;  // the axis, with its last bits
};

struct SignedSpace {
  using Setup = SignedSetup;
  SignedSpace(const SignedSetup& setup, Places places)
      : setup(setup),
        used(std::move(places)),
        subspace(take(view(setup.axis.x), used), Model("decay", false)),
        noise_priors{SignalPrior(subspace, subspace.strength().matrix().asDiagonal())} {}

  // A transform at every point of the axis, from its values at the nodes. Between the samples that
  // are used it is interpolated, and beyond them it is not available.
  Vector fit(const Vector& curve) const {
    const Values& x = setup.axis.x;
    Vector signal = Vector::Constant(setup.axis.size(), not_available);
    const Vector known = subspace.expand(product(subspace.from_nodes(), curve));
    for (std::size_t k = 0; k < used.size(); ++k) signal[used[k]] = known[Index(k)];
    for (std::size_t k = 1; k < used.size(); ++k) {
      const Index before = used[k - 1], after = used[k];
      for (Index i = before + 1; i < after; ++i) {
        const double part = x[after] > x[before] ? (x[i] - x[before]) / (x[after] - x[before]) : 0;
        signal[i] = (1 - part) * signal[before] + part * signal[after];
      }
    }
    return signal;
  }

  const SignedSetup& setup;
  Places used;
  Subspace subspace;
  SignalPriors noise_priors;
};

struct SignedProblem {
  using Space = SignedSpace;
  SignedProblem(std::shared_ptr<const SignedSpace> shared, Whitener whitener)
      : space(std::move(shared)), reduction(space->subspace, std::move(whitener)) {
    const SignedSetup& setup = space->setup;
    const Subspace& subspace = space->subspace;
    if (setup.method == Method::automatic) {
      automatic.emplace(TransformSpace{subspace.nodes(), reduction.respond(subspace.from_nodes()),
                                       lowest_positive(subspace.x())},
                        setup.scaled_t, setup.nonneg);
    } else {
      logtime.emplace(subspace, reduction.whitener().sigma(subspace.x().size()), setup.scaled_t,
                      setup.mollifier, setup.nonneg);
    }
  }

  std::shared_ptr<const SignedSpace> space;
  Reduction reduction;
  std::optional<SignedAuto> automatic;
  std::optional<SignedLogTime> logtime;
};

}  // namespace unlaplace::detail
