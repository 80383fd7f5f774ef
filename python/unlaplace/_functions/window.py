"""f over a factor of 50 in time, from one set of samples on the real axis."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from unlaplace._batch.eager import only_row
from unlaplace._batch.noise import stated_noise
from unlaplace._batch.rows import solve_rows
from unlaplace._functions.precise import Estimate, Times, by_exponentials, by_logarithm
from unlaplace._jobs.invert import InvertJob
from unlaplace._results import Inversion
from unlaplace._support.checks import Floats

_PRECISE = 1e-8  # a relative noise, below which the quick estimates can stand alone
# Of the band, over f's size:
_FINE = 3e-7  # no other estimate would do much better
_SETTLED = 1e-4  # the candidates of "auto" are not worth their time
_RESOLVED = 1e-3  # beyond this, precise samples have met a sharp feature


@dataclass(frozen=True)
class Window:
    t: Floats  # increasing
    s: Floats
    g: Floats
    origin: float  # of s; the estimates are of f exp(-origin t)
    noise: float | None
    nonneg: bool
    starts_with_impulse: bool
    least_size: float  # of f, below which its errors do not matter
    threads: int

    def solve(self) -> tuple[Inversion, bool]:
        """The result, and whether f has a feature that is too sharp for its band to be trusted."""
        positive = self.t[self.t > 0] if self.t[-1] > 0 else np.ones(1)
        times, x = Times(self.t, positive[0], positive[-1]), self.s - self.origin
        if not self.g.any():
            return self._by_candidates(self.t), False
        size = self._size(times.grid)

        def doubt(estimate: Estimate | None) -> float:
            if estimate is None:
                return math.inf
            return float(
                np.max(estimate.uncertainty / np.maximum(size, np.abs(estimate.f[times.on_grid])))
            )

        poles = by_exponentials(x, self.g, times)
        logarithm = None if doubt(poles) < _FINE else by_logarithm(x, self.g, times)
        quick = min(poles, logarithm, key=doubt)
        misfits = [self._misfit(own.fit) for own in (poles, logarithm) if own is not None]
        precise = max(min(misfits, default=1) / 100, self.noise or 0) < _PRECISE
        if quick and precise and doubt(quick) < _SETTLED and not self.starts_with_impulse:
            return self._result(quick, times), False

        found, own = self._candidates(times, impulses=True)
        if precise and doubt(own) > _RESOLVED and found.impulses and not self.starts_with_impulse:
            # An impulse that leaves the rest unexplained is only a narrow pulse or a steep rise.
            found, own = self._candidates(times, impulses=False)
        best = own
        if logarithm and quick is logarithm and doubt(logarithm) < 10 * doubt(own):
            best = logarithm if doubt(own) > min(_SETTLED, doubt(logarithm)) else own
        sharp = doubt(best) > _RESOLVED and precise
        if sharp:
            rivals = [other.f for other in (own, quick) if other is not None]
            apart = times.nearby_largest(np.abs(np.array(rivals) - best.f).max(axis=0))
            best = best._replace(half_width=np.maximum(best.half_width, 1.5 * apart))
        if best.f is not own.f:
            return replace(self._result(best, times), impulses=found.impulses), sharp
        wider = ((best.half_width - own.half_width) * np.exp(self.origin * times.all))[times.asked]
        assert found.lower is not None and found.upper is not None
        return replace(
            found,
            t=self.t,
            f=found.f[times.asked],
            lower=found.lower[times.asked] - wider,
            upper=found.upper[times.asked] + wider,
        ), sharp

    def _size(self, t: Floats) -> Floats:
        """Of f around these times: the largest |s g(s)| from s = 0.1 / t to 3 / t."""
        x = self.s - self.origin
        near = (x * t[:, None] > 0.1) & (x * t[:, None] < 3)
        return np.maximum((near * np.abs(x * self.g)).max(axis=1), self.least_size)

    def _misfit(self, fit: Floats) -> float:
        return float(np.linalg.norm(fit - self.g) / np.linalg.norm(self.g))

    def _stated_sigma(self) -> Floats | None:
        size = np.maximum(np.abs(self.g), 1e-30 * np.abs(self.g).max())
        return None if self.noise is None else self.noise * size

    def _by_candidates(self, t: Floats, impulses: bool = True) -> Inversion:
        stated = stated_noise(self._stated_sigma(), None, self.g.shape)
        job = InvertJob(self.s, t, "auto", None, None, self.origin, self.nonneg, 1, impulses)
        return only_row(solve_rows(job, self.g[None], stated, self.threads))

    def _candidates(self, times: Times, impulses: bool) -> tuple[Inversion, Estimate]:
        found = self._by_candidates(times.all, impulses)
        assert found.lower is not None and found.upper is not None
        decay = np.exp(-self.origin * times.all)
        half = (found.upper - found.lower) / 2 * decay
        return found, Estimate(found.f * decay, half, half[times.on_grid], found.fit)

    def _result(self, estimate: Estimate, times: Times) -> Inversion:
        growth = np.exp(self.origin * self.t)
        f, half = estimate.f[times.asked] * growth, estimate.half_width[times.asked] * growth
        sigma, chi2 = self._stated_sigma(), None
        if sigma is not None and self.noise:
            chi2 = float(np.mean(((estimate.fit - self.g) / sigma) ** 2))
        else:  # rounding follows the size of g
            size = np.abs(self.g) + 1e-300
            relative = uniform_filter1d(
                np.minimum(np.abs(estimate.fit / size - self.g / size), 1), 21
            )
            sigma = 1.25 * size * np.maximum(relative, 1e-17)
        return Inversion(
            t=self.t,
            f=f,
            lower=f - half,
            upper=f + half,
            s=self.s,
            g=self.g,
            fit=estimate.fit,
            sigma=sigma,
            noise=float(np.median(sigma)),
            noise_model="relative" if self.noise is None else "as stated",
            reduced_chi2=chi2,
            method="auto",
            status="ok",
            warnings=(),
            warning_codes=(),
        )
