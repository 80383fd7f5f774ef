"""f over a factor of 50 in time, from one set of samples on the real axis."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from unlaplace._batch.eager import only_row
from unlaplace._batch.noise import stated_noise
from unlaplace._batch.rows import solve_rows
from unlaplace._functions.far import Oscillations
from unlaplace._functions.precise import Estimate, Times, by_exponentials, by_logarithm
from unlaplace._functions.size import typical_size
from unlaplace._jobs.invert import InvertJob
from unlaplace._results import Inversion
from unlaplace._support.checks import Floats

_PRECISE = 3e-7  # a relative noise, below which the quick estimates can stand alone
# Of the band, over f's size:
_FINE = 3e-7  # no other estimate would do much better
_SETTLED = 1e-4  # the candidates of "auto" are not worth their time
_RESOLVED = 1e-3  # beyond this, precise samples have met a sharp feature


@dataclass(frozen=True)
class Context:
    """What the windows of one function share."""

    origin: float  # of s; the estimates are of f exp(-origin t)
    noise: float | None
    nonneg: bool
    starts_with_impulse: bool
    oscillations: Oscillations
    least_size: float  # of f, below which its errors do not matter
    threads: int


class _Choice(NamedTuple):
    result: Inversion
    estimate: Estimate  # the same at all `Times`
    widening: Floats  # of its band
    sharp: bool


def _relative_noise(g: Floats) -> float:
    """From the eighth differences of ln |g|, in which little else is left."""
    logs = np.log(np.abs(g[np.abs(g) > 1e-290]))
    if len(logs) <= 8:
        return math.inf
    return float(1.48 * np.median(np.abs(np.diff(logs, 8))) / math.sqrt(math.comb(16, 8)))


class Window:
    def __init__(self, t: Floats, s: Floats, g: Floats, context: Context) -> None:
        self._t, self._s, self._g, self._context = t, s, g, context
        positive = t[t > 0] if t[-1] > 0 else np.ones(1)
        self._times, self._x = Times(t, positive[0], positive[-1]), s - context.origin
        self._size = np.maximum(typical_size(self._x, g, self._times.grid), context.least_size)
        self._precise = (context.noise or _relative_noise(g)) < _PRECISE

    def solve(self) -> tuple[Inversion, bool]:
        """The result, and whether f has a feature that is too sharp for its band to be trusted."""
        if not self._g.any():
            return self._by_candidates(self._t), False
        times, context = self._times, self._context
        poles = by_exponentials(self._x, self._g, times)
        logarithm = None if self._doubt(poles) < _FINE else by_logarithm(self._x, self._g, times)
        quick = min(poles, logarithm, key=self._doubt)
        settled = self._precise and self._doubt(quick) < _SETTLED
        if quick and settled and not context.starts_with_impulse:
            # Zeros of g mislead all fits to its logarithm alike, which only the other can show.
            peers = [own for own in (poles, logarithm) if own and self._doubt(own) < _RESOLVED]
            widening = np.maximum(self._distance(quick, peers) - quick.half_width, 0)
            choice = _Choice(self._result(quick), quick, widening, False)
        else:
            choice = self._with_candidates(quick, logarithm, impulses=True)
            if choice.sharp and choice.result.impulses and not context.starts_with_impulse:
                # An impulse that leaves the rest unresolved is only a narrow pulse or a steep rise.
                choice = self._with_candidates(quick, logarithm, impulses=False)
        result, best, widening, sharp = choice

        known = poles.poles if poles and best is not logarithm else np.empty(0, complex)
        missed = context.oscillations.missed(self._t, known)
        sharp |= bool(
            (missed > np.maximum(best.half_width[times.asked], _FINE * self._size.min())).any()
        )
        more = (widening[times.asked] + 2 * missed) * np.exp(context.origin * self._t)
        assert result.lower is not None and result.upper is not None
        return replace(result, lower=result.lower - more, upper=result.upper + more), sharp

    def _with_candidates(
        self, quick: Estimate | None, logarithm: Estimate | None, impulses: bool
    ) -> _Choice:
        result, weighed = self._candidates(impulses)
        best = weighed
        if logarithm and logarithm is quick and self._prefers(logarithm, weighed):
            # The logarithm's f leaves out only an impulse at its start.
            left_out = result.impulses[:1] if self._context.starts_with_impulse else ()
            best, result = logarithm, replace(self._result(logarithm), impulses=left_out)
        # Only an impulse explains why the candidates should settle what the quick fits could not.
        settled = self._doubt(best) < _SETTLED and (result.impulses or not self._precise)
        if settled or not (self._precise or best is logarithm):
            return _Choice(result, best, 0 * best.f, False)
        rivals = [quick] if quick and self._doubt(best) < _RESOLVED else [weighed, quick or best]
        wide = np.maximum(
            self._distance(best, rivals), 2 * self._times.nearby_largest(best.half_width)
        )
        widening = wide - best.half_width
        widened = best._replace(uncertainty=best.uncertainty + widening[self._times.on_grid])
        return _Choice(result, best, widening, self._doubt(widened) > _RESOLVED)

    def _doubt(self, estimate: Estimate | None) -> float:
        """Its largest uncertainty, over the size of f there."""
        if estimate is None:
            return math.inf
        size = np.maximum(self._size, np.abs(estimate.f[self._times.on_grid]))
        return float(np.max(estimate.uncertainty / size))

    def _prefers(self, logarithm: Estimate, weighed: Estimate) -> bool:
        """The candidates' band is far too wide where they are right, and too narrow at a front."""
        clash = np.abs(logarithm.f - weighed.f) > logarithm.half_width + weighed.half_width
        handicap = (10 if self._precise else 1) if clash.any() else 0.1
        return self._doubt(logarithm) < handicap * self._doubt(weighed)

    def _distance(self, best: Estimate, rivals: list[Estimate]) -> Floats:
        """A half-width that reaches well beyond them."""
        apart = np.abs([rival.f - best.f for rival in rivals]).max(axis=0)
        return 1.5 * self._times.nearby_largest(apart)

    def _stated_sigma(self) -> Floats | None:
        size = np.maximum(np.abs(self._g), 1e-30 * np.abs(self._g).max())
        return None if self._context.noise is None else self._context.noise * size

    def _by_candidates(self, t: Floats, impulses: bool = True) -> Inversion:
        context, stated = self._context, stated_noise(self._stated_sigma(), None, self._g.shape)
        job = InvertJob(self._s, t, "auto", None, None, context.origin, context.nonneg, 1, impulses)
        return only_row(solve_rows(job, self._g[None], stated, context.threads))

    def _candidates(self, impulses: bool) -> tuple[Inversion, Estimate]:
        """The result of `invert` at the times that are asked for, and its estimate at all."""
        times = self._times
        found = self._by_candidates(times.all, impulses)
        assert found.lower is not None and found.upper is not None
        decay = np.exp(-self._context.origin * times.all)
        half = (found.upper - found.lower) / 2 * decay
        estimate = Estimate(found.f * decay, half, half[times.on_grid], found.fit)
        f, lower, upper = (values[times.asked] for values in (found.f, found.lower, found.upper))
        return replace(found, t=self._t, f=f, lower=lower, upper=upper), estimate

    def _result(self, estimate: Estimate) -> Inversion:
        asked, growth = self._times.asked, np.exp(self._context.origin * self._t)
        f, half = estimate.f[asked] * growth, estimate.half_width[asked] * growth
        residual, sigma, chi2 = np.abs(estimate.fit - self._g), self._stated_sigma(), None
        if sigma is not None and sigma.all():
            chi2 = float(np.mean(np.minimum(residual / sigma, 1e100) ** 2))
        else:  # rounding follows the size of g
            size = np.abs(self._g) + 1e-300
            mean = uniform_filter1d(np.minimum(residual, size) / size, 21)
            sigma = math.sqrt(math.pi / 2) * size * np.maximum(mean, 1e-17)
        return Inversion(
            t=self._t,
            f=f,
            lower=f - half,
            upper=f + half,
            s=self._s,
            g=self._g,
            fit=estimate.fit,
            sigma=sigma,
            noise=float(np.median(sigma)),
            noise_model="relative" if self._context.noise is None else "as stated",
            reduced_chi2=chi2,
            method="auto",
            status="ok",
            warnings=(),
            warning_codes=(),
        )
